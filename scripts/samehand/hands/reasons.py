"""Why a document is undecided. No reason names a hand, because hands are renamed from run to run."""

NO_EVIDENCE = "nothing in it can be compared with a document of any hand"
BETWEEN = "neither close enough to the nearest hand nor shown to differ from it"
RESEMBLES = "resembles the nearest hand, but the evidence is too weak to join them"
UNTESTED = "differs from the nearest hand, but is not shown to differ from every hand"
TWO_HANDS = "fits two hands about equally well"
CONFLICT = "close to the nearest hand as a whole, but shown to differ from one of its documents"
LOOSE = "close to some documents of the nearest hand, but not to that hand as a whole"
SPLINTER = "by one hand with other undecided documents, which together may or may not be the nearest hand"

# Where letters are all the evidence, these say more than NO_EVIDENCE and RESEMBLES.
NO_COMMON_LETTER = "no letter occurs at least twice both in it and in a document of any hand"
LITTLE_EVIDENCE = "resembles the nearest hand, but has too few letters to show that it is that close"
UNCLEAR = "resembles the nearest hand, but with letters this unclear so may another writer"
