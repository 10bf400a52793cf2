"""The main window: its layout, menus and file handling."""
