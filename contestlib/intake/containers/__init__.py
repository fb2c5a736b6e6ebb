"""What logs arrive in: folders, archives and mail."""
