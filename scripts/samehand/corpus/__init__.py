"""From a scholar's files to samples and photographs. Each part imports only from those before it.

``regions``, ``masks``, ``names``, ``pattern``, ``samples``: places on an image, names, and the records.
``formats``: what an annotation file says, one module a format.
``images``: which image file is meant, and where on it.
``companions``: the tables and lines that lie beside photographs.
``letters``: from marks to samples and clips.
``photographs``: folders of whole photographs.
``found``, ``corrections``: found letters as samples, and the scholar's changes to them.
``material``: all of it, as a run takes it.
"""
