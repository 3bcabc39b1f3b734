"""What makes and tests the models that samehand ships. It is not installed, and samehand never imports it.

Each part imports only from those before it.

``datasets``: real and synthetic documents whose hands are known.
``fitting``: a command for each shipped model, which writes it.
``measuring``: a command for each table in the docs.
"""
