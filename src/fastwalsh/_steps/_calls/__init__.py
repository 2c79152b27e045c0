"""Second stage: for each family of calls, a compiled plan or else a formula on whole arrays."""
