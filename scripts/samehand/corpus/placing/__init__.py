"""From marks to samples: find each mark's image, decide its document, fit its region and make its key."""
