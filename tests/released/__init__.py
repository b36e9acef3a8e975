"""What each release offers, recorded by that release and never edited."""
