"""Charts: plain descriptions (`description`), a widget that shows them (`view`) and exports (`export`)."""
