"""Folders of whole photographs: which they are, their order and documents, and their pixels."""
