"""What follows when someone proves who they are: by a mailed link, or through the identity provider."""
