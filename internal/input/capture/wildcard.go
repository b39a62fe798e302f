package capture

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// ExpandWildcards replaces each path that has * or ? with the files that it
// matches. It does so only on Windows, whose shells leave that to the program.
func ExpandWildcards(paths []string) []string {
	if runtime.GOOS != "windows" {
		return paths
	}
	return expandWildcards(paths)
}

// expandWildcards keeps a pattern that matches nothing, so that opening it fails by name.
func expandWildcards(paths []string) []string {
	var expanded []string
	for _, path := range paths {
		matches := matchingPaths(path)
		if len(matches) == 0 {
			matches = []string{path}
		}
		expanded = append(expanded, matches...)
	}
	return expanded
}

// matchingPaths differs from filepath.Glob as Windows does: case does not
// matter, and brackets are ordinary characters.
func matchingPaths(pattern string) []string {
	afterVolume := pattern[len(filepath.VolumeName(pattern)):] // a volume may be \\?\C:
	if !strings.ContainsAny(afterVolume, "*?") {
		return []string{pattern}
	}
	pattern = filepath.Clean(pattern)
	namePattern := strings.ReplaceAll(strings.ToLower(filepath.Base(pattern)), "[", "[[]")
	var matches []string
	for _, parent := range matchingPaths(filepath.Dir(pattern)) {
		entries, _ := os.ReadDir(parent) // what cannot be listed has no matches
		for _, entry := range entries {
			if ok, _ := filepath.Match(namePattern, strings.ToLower(entry.Name())); ok {
				matches = append(matches, filepath.Join(parent, entry.Name()))
			}
		}
	}
	return matches
}
