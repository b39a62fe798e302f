package filter

import "strings"

// nearest returns the candidate that the fewest edits turn word into, or "" if none is close.
func nearest(word string, candidates []string) (best string, edits int) {
	word = strings.ToLower(word)
	edits = min(len(word)/3, 4) + 1
	for _, candidate := range candidates {
		if max(len(word)-len(candidate), len(candidate)-len(word)) >= edits {
			continue
		}
		if d := distance(word, strings.ToLower(candidate)); d < edits {
			best, edits = candidate, d
		}
	}
	return best, edits
}

// distance counts the insertions, deletions, changes and swaps of neighbours between a and b.
func distance(a, b string) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			row[j] = min(last[j], row[j-1], last[j-1]) + 1
			if a[i-1] == b[j-1] {
				row[j] = min(row[j], last[j-1])
			}
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
		older, last, row = last, row, older
	}
	return last[len(b)]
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
	if near, _ := nearest(word, candidates); near != "" {
		return "; did you mean " + near + "?"
	}
	if near := sameEnding(word, candidates); near != "" {
		return "; did you mean " + near + "?"
	}
	if len(candidates) == 0 || len(candidates) > maxChoices {
		return ""
	}
	return "; the choices are " + strings.Join(candidates, ", ")
}
