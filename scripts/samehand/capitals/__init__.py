"""Read Latin and Greek capitals on a photograph, with its edition or without.

Each part imports only from those before it.

``alphabets``: the shapes that are told apart, and the letters that they stand for.
``editions``: the letters that an edition says are on the object.
``network``: the signs in an image whose letters have a known size.
``lines``: the size and the way up of a photograph's signs, and their lines.
``recognition``: the text recogniser's opinion of those signs.
``alignment``: which sign is which letter of the edition.
``labelling``: which letter each sign is.
``transcript``: from a photograph to its letters, and to the lines of an inscription.
"""

#: Raise this whenever the same photograph and edition would give other letters. With new weights, raise
#: ``PAGE_VERSION`` too, since they find the lines of inscriptions.
CAPITALS_VERSION = 2
#: `Reading.source` of an inscription.
CARVED_CAPITALS = "carved capitals"
