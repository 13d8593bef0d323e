"""Writing files so that they appear only once they are whole, and locking them."""
