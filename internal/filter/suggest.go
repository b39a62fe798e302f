package filter

import "strings"

// A suggestion may differ from the word in one of every lettersPerEdit letters, and in maxEdits at most.
const (
	lettersPerEdit = 3
	maxEdits       = 4
)

// nearest returns the candidate that the fewest edits turn word into, or "" if none is close.
func nearest(word string, candidates []string) (best string, edits int) {
	word = strings.ToLower(word)
	edits = min(len(word)/lettersPerEdit, maxEdits) + 1
	for _, candidate := range candidates {
		lengthsDiffer := max(len(word)-len(candidate), len(candidate)-len(word))
		if lengthsDiffer >= edits {
			continue
		}
		needed := distance(word, strings.ToLower(candidate))
		if needed < edits {
			best = candidate
			edits = needed
		}
	}
	return best, edits
}

// distance counts the insertions, deletions, changes and swaps of neighbours between a and b.
func distance(a, b string) int {
	// edits[i][j] is the distance between a[:i] and b[:j].
	edits := make([][]int, len(a)+1)
	for i := range edits {
		edits[i] = make([]int, len(b)+1)
		edits[i][0] = i
	}
	for j := range edits[0] {
		edits[0][j] = j
	}
	for i := 1; i <= len(a); i++ {
		for j := 1; j <= len(b); j++ {
			least := min(edits[i-1][j], edits[i][j-1], edits[i-1][j-1]) + 1
			if a[i-1] == b[j-1] {
				least = min(least, edits[i-1][j-1])
			}
			swapped := i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]
			if swapped {
				least = min(least, edits[i-2][j-2]+1)
			}
			edits[i][j] = least
		}
	}
	return edits[len(a)][len(b)]
}

// sameEnding returns the first candidate that is word with more of a path before it, or "".
func sameEnding(word string, candidates []string) string {
	for _, candidate := range candidates {
		if strings.HasSuffix(candidate, "."+word) {
			return candidate
		}
	}
	return ""
}

// maxChoices is the most values that a message lists.
const maxChoices = 20

// choices ends the message about a word that is none of the candidates.
func choices(word string, candidates []string) string {
	near, _ := nearest(word, candidates)
	if near == "" {
		near = sameEnding(word, candidates)
	}
	if near != "" {
		return "; did you mean " + near + "?"
	}
	if len(candidates) == 0 || len(candidates) > maxChoices {
		return ""
	}
	return "; the choices are " + strings.Join(candidates, ", ")
}
