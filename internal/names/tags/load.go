package tags

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

// Limits on one list.
const (
	maxFileSize = 32 << 20 // also of a workbook, unpacked
	maxTags     = 250_000
	// maxProblems is how many lines get a message of their own.
	maxProblems = 20
)

var (
	errTooLarge = fmt.Errorf("it is larger than %d MB", maxFileSize>>20)
	errNoTable  = errors.New("no tags found: it needs the columns name, address and type, with lines such as Level,DB7.DBD10,REAL")
)

// Load reads a tag list: a table as text or as an Excel workbook, or an export of TIA Portal or STEP 7.
// problems tells of the lines that were left out. It is an error if no line gives a tag.
func Load(path string) (list *List, problems []error, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	content, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return nil, nil, err
	}
	return Parse(path, content)
}

// Parse is Load for the content of a file with that name.
func Parse(name string, content []byte) (list *List, problems []error, err error) {
	entries, err := readEntries(content)
	if err != nil && len(entries) == 0 {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	list, problems = collect(name, entries)
	if err != nil {
		problems = append(problems, fmt.Errorf("%s: the rest is left out: %w", name, err))
	}
	switch {
	case len(list.tags) > 0:
		return list, problems, nil
	case len(problems) > 0:
		return nil, problems, fmt.Errorf("%s: none of its lines gives a tag", name)
	default:
		return nil, nil, fmt.Errorf("%s: %w", name, errNoTable)
	}
}

func readEntries(content []byte) ([]entry, error) {
	switch {
	case len(content) > maxFileSize:
		return nil, errTooLarge
	case bytes.HasPrefix(content, []byte("PK\x03\x04")):
		return readWorkbook(content)
	case bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("it is in Excel's old format, or has a password: save it as .xlsx or CSV")
	}
	text, err := decodeText(content)
	switch {
	case err != nil:
		return nil, err
	case strings.TrimSpace(text) == "":
		return nil, errors.New("it is empty")
	case strings.HasPrefix(strings.TrimSpace(text), "<"):
		return readXML(text)
	case strings.HasPrefix(text, "TABLE\n0,1\n"):
		return nil, errors.New("it is in the DIF format: export the symbols as SDF or ASC")
	default:
		return readText(text), nil
	}
}

func collect(name string, entries []entry) (*List, []error) {
	list := new(List)
	seen := make(map[Tag]bool)
	var problems []error
	leftOut := 0
	for _, e := range entries {
		tags, err := e.tags()
		if len(list.tags)+len(tags) > maxTags {
			problems = append(problems, fmt.Errorf("%s, line %d: the rest is left out, for a list may have only %d tags", name, e.line, maxTags))
			break
		}
		if err != nil && !errors.Is(err, errNoValue) {
			leftOut++
			if leftOut <= maxProblems {
				problems = append(problems, fmt.Errorf("%s, line %d is left out: %w", name, e.line, err))
			}
		}
		for _, tag := range tags {
			if !seen[tag] {
				seen[tag] = true
				list.tags = append(list.tags, tag)
			}
		}
	}
	if leftOut > maxProblems {
		problems = append(problems, fmt.Errorf("%s: %d more lines are left out", name, leftOut-maxProblems))
	}
	slices.SortStableFunc(list.tags, func(a, b Tag) int { return compareAddresses(a.Address, b.Address) })
	return list, problems
}
