"""Feature models: one tree behind UVL, FeatureIDE's XML and SPLOT's SXFM."""
