# Every setting of samehand, with its default. Change one with `--config key=value`.

# Input and output
corpus: null # Folder, table or annotation file of letters, or a folder or list of photographs; null is the synthetic example.
results: results # Folder for the results and the reusable work.
pages: null # Folder of photographs in which to find the marked letters too, and to compare strokes.
book: false # The photographs are the pages of a book, in order: find where the hand changes.
direction: auto # Is the book read from the left (ltr), from the right (rtl), or is that to be judged (auto)?
alphabet: auto # The capitals to read: latin, greek or none. auto reads them on stone, and where an edition is given.
learn_from: null # Marks from which to learn the letters, in place of those in corpus; then a new mark forces no learning.
corrections: null # Your edited copy of found.csv or of the LabelMe files, which replaces what is found.
labelme: false # Write the found letters as LabelMe files too.
known: null # Optional table of documents with known dates and known hands.
reference: null # A reference collection from `samehand pack`, or a list of them, whose documents join the run.

# Reading the corpus
pattern: null # Layout of a folder of clips, such as "{letter}_{document}_{n}.jpg"; null is document/letter/image.
images: null # Folder with the images that annotations name, if they are not beside them.
encoding: null # Code page of text files that are not Unicode, such as cp1253.
aliases: null # Table with the columns label and letter, to join labels that mean one letter.
label_field: null # The field or column that holds the letter, where annotations have several.
polygons: auto # Are polygons the ink's own outline (traced), drawn around it (loose), or either (auto)?
square_pages: false # The square images of a YOLO or COCO export were cut or padded to that shape, and not stretched.
letters: [] # Use only these letters; empty means all.
exclude_letters: [] # Leave out these letters.
documents: [] # Use only these documents; empty means all.
exclude_documents: [] # Leave out these documents.
exclude_samples: [] # Leave out single samples, by the id that the results show.
max_skipped: 0.5 # Stop if more than this share of the letters cannot be used.

# Outlines
writing: auto # Are the letters ink, carved (stone, clay, squeezes), or to be judged for each document (auto)?
ink: auto # Is the ink dark, light, or to be judged for each document (auto)?
max_samples: 30 # Keep at most this many samples of a letter in a document, the best ones.

# Large corpora
shortlist: 0 # Compare each document with only this many likeliest partners, such as 20; 0 compares all pairs.

# Registration: changing one of these computes every cell again
rho: 1.0 # Weight of the Euclidean error beside the curvature error in the paper's measure xi.
max_rotation: 15.0 # A letter may be turned by this many degrees to fit another.
max_stretch: 1.4 # A letter may be stretched or shrunk by this factor along each axis.

# Attribution: changing one of these computes no cell
scheme: calibrated # calibrated, or paper for section 6 of the paper as written.
paper_alpha: 0.0001 # Paper scheme: significance level, divided by the number of letters.
alpha: 0.05 # Calibrated scheme: significance level; a pair needs a likelihood ratio of the number of comparisons over this.
calibrate: false # Calibrated scheme: fit the weight of evidence again to the hands in `known`, if there are enough.
resamples: 200 # Calibrated scheme: how often the letters are resampled to measure firmness.

# Dating
era: null # The era of the years in `known` that name none: ad, bc or ah (Hijra).
career_years: 25 # A usual working life, which gives the likely window of a date.
outer_years: 40 # The longest working life, which gives the outer window.

# Jobs
cells_per_job: 0 # Cells in one registration job; 0 sizes each job by its cost.
job_seconds: 60 # When jobs are sized by cost, the longest that one should take; ten times this on a cluster.
