"""Learn letters from the user's marks, and find them on other pages.

Marked pages are scaled to 24 pixels a letter, and turned into maps of ink without colour or lighting.
Unmarked ink counts as "no letter" only as far as the ink about the marks is marked. In the synthetic lines,
turned, mirrored and spliced letters stand for those that nobody marked. Learning takes three steps a mark,
from 200 to 1,900, on at most some 500 megapixels of pages and 4,000 clips.

A page is searched at sizes near its reading's, or at all down to about 13 pixels if it has no lines or few
letters fit; then only in the marks' polarities. The votes of three close sizes are pooled. A letter is
dropped if it alone stands apart, or is far less sure than its page's median. Under four give none.
"""

#: Raise it when the same marks would give another finder.
FINDER_VERSION = 1
#: Raise it when the same finder would find other letters.
SEARCH_VERSION = 2
