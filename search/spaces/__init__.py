"""What a genome means: a module for each rule family."""
