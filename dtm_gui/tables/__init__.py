"""Bringing a table into the window: `preview.TablePreview`, and `panel.TablePanel` for fitting one."""
