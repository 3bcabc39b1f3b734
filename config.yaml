# Every setting of samehand, with its default. Change one with `--config key=value`.

# Input and output
corpus: null # Folder, table or annotation file of letters; null is the synthetic example.
results: results # Folder for the results and the reusable work.
known: null # Optional table of documents with known dates and known hands.

# Reading the corpus
pattern: null # Layout of a folder of clips, such as "{letter}_{document}_{n}.jpg"; null is document/letter/image.
images: null # Folder with the images that annotations name, if they are not beside them.
encoding: null # Code page of text files that are not Unicode, such as cp1253.
aliases: null # Table with the columns label and letter, to join labels that mean one letter.
label_field: null # The field or column that holds the letter, where annotations have several.
polygons: auto # Are polygons the ink's own outline (traced), drawn around it (loose), or either (auto)?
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

# Registration: changing one of these computes every cell again
rho: 1.0 # Weight of the Euclidean error beside the curvature error in the paper's measure xi.
max_rotation: 15.0 # A letter may be turned by this many degrees to fit another.
max_stretch: 1.4 # A letter may be stretched or shrunk by this factor along each axis.

# Attribution: changing one of these computes no cell
scheme: calibrated # calibrated, or paper for section 6 of the paper as written.
paper_alpha: 0.0001 # Paper scheme: significance level, divided by the number of letters.
alpha: 0.05 # Calibrated scheme: significance level, before the Bonferroni correction.
drift: 0.125 # Calibrated scheme: the widest gap that one hand's drift between documents can explain.
separation: 0.5 # Calibrated scheme: the gap that most different hands exceed; one hand stays under half of it.
resamples: 200 # Calibrated scheme: how often the letters are resampled to measure firmness.

# Dating
career_years: 25 # A usual working life, which gives the likely window of a date.
outer_years: 40 # The longest working life, which gives the outer window.

# Jobs
cells_per_job: 0 # Cells in one registration job; 0 sizes each job by its cost.
job_seconds: 60 # When jobs are sized by cost, the longest that one should take; ten times this on a cluster.
