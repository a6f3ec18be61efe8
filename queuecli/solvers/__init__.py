"""The methods, in a folder for each technique. `methods` says which serves which model."""
