"""The files beside photographs that say more about them: their documents, order, regions and lines."""
