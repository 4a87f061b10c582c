"""Where cases come from: the stored vectors, fresh draws and kits."""
