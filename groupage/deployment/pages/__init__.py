"""Each party's own page and JSON API. The commands that show state use the same structs."""
