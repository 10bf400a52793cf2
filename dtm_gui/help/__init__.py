"""The offline manual: the pages of docs/, in a window of their own."""
