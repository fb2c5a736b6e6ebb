"""Starting JupyterLab for a judge, and the start screen."""
