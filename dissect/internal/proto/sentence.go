package proto

// Sentence ends a statement, with the advice after a colon if there is any.
func Sentence(statement, advice string) string {
	if advice == "" {
		return statement + "."
	}
	return statement + ": " + advice + "."
}

// Plural picks the word that goes with a count.
func Plural(count int, one, many string) string {
	if count == 1 {
		return one
	}
	return many
}
