$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of samehand. config.yaml gives their defaults and meanings.
type: object
additionalProperties: false
properties:
  corpus: { type: [string, array, "null"] }
  results: { type: string, minLength: 1 }
  pages: { type: [string, "null"] }
  book: { type: boolean }
  direction: { type: string, enum: [auto, ltr, rtl] }
  alphabet: { type: string, enum: [auto, latin, greek, none] }
  learn_from: { type: [string, "null"] }
  corrections: { type: [string, "null"] }
  labelme: { type: boolean }
  known: { type: [string, "null"] }
  reference: { type: [string, array, "null"] }

  pattern: { type: [string, "null"] }
  images: { type: [string, "null"] }
  encoding: { type: [string, "null"] }
  aliases: { type: [string, "null"] }
  label_field: { type: [string, "null"] }
  polygons: { type: string, enum: [auto, traced, loose] }
  square_pages: { type: boolean }
  letters: { type: array, items: { type: string } }
  exclude_letters: { type: array, items: { type: string } }
  documents: { type: array, items: { type: string } }
  exclude_documents: { type: array, items: { type: string } }
  exclude_samples: { type: array, items: { type: string } }
  max_skipped: { type: number, minimum: 0, maximum: 1 }

  writing: { type: string, enum: [auto, ink, carved] }
  ink: { type: string, enum: [auto, dark, light] }
  max_samples: { type: integer, minimum: 2 }

  shortlist: { type: integer, minimum: 0 }

  rho: { type: number, minimum: 0 }
  max_rotation: { type: number, minimum: 0, maximum: 180 }
  max_stretch: { type: number, minimum: 1 }

  scheme: { type: string, enum: [calibrated, paper] }
  paper_alpha: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1 }
  alpha: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1 }
  calibrate: { type: boolean }
  resamples: { type: integer, minimum: 0 }

  era: { type: [string, "null"], enum: [ad, bc, ah, null] }
  career_years: { type: integer, minimum: 0 }
  outer_years: { type: integer, minimum: 0 }

  cells_per_job: { type: integer, minimum: 0 }
  job_seconds: { type: number, exclusiveMinimum: 0 }
