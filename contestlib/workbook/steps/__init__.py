"""The desk's steps, and the screens that open over them."""
