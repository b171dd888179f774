"""The design page: its server, the process that answers it, and in page/ the page itself."""
