"""From a project to the bytes of a file: runs the studies, and hands their tables to `files`."""
