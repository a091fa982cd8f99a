"""A model's whole analysis as a document: `hv.report`, which `assembly` defines."""
