package scl

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// maxDepth is how deeply the elements of a file may nest.
	maxDepth   = 256
	bufferSize = 64 << 10
)

// Load reads ICD, CID and SCD files. Where two describe one logical device, the later one holds.
func Load(paths ...string) (*Model, error) {
	model := newModel()
	for _, path := range paths {
		if err := model.readFile(path); err != nil {
			return nil, err
		}
	}
	return model, nil
}

func newModel() *Model {
	return &Model{devices: map[string]*logicalDevice{}, reports: map[string][]*dataSet{}}
}

func (m *Model) readFile(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read

	if err := m.read(file); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func (m *Model) read(file io.Reader) error {
	decoder := newDecoder(file)
	content := newDocument()
	if err := walk(decoder, content); err != nil {
		var syntax *xml.SyntaxError
		if errors.As(err, &syntax) {
			return fmt.Errorf("line %d: not well-formed XML, as an ICD, CID or SCD file is: %s", syntax.Line, syntax.Msg)
		}
		line, _ := decoder.InputPos()
		return fmt.Errorf("line %d: %w", line, err)
	}
	if len(content.devices) == 0 {
		return errors.New("it describes no IED with a logical device; give the ICD, CID or SCD file")
	}
	content.addTo(m)
	return nil
}

func newDecoder(file io.Reader) *xml.Decoder {
	// A byte order mark selects UTF-8 or UTF-16; other files pass unchanged.
	text := transform.NewReader(file, unicode.BOMOverride(transform.Nop))
	decoder := xml.NewDecoder(bufio.NewReaderSize(text, bufferSize))
	decoder.CharsetReader = func(label string, input io.Reader) (io.Reader, error) {
		if strings.HasPrefix(strings.ToLower(label), "utf") {
			return input, nil
		}
		// All names are ASCII, so any other character set is read as Western.
		return charmap.Windows1252.NewDecoder().Reader(input), nil
	}
	return decoder
}

// walk hands each element outside the vendors' private parts to the document.
// It uses raw tokens, which are faster since they leave name spaces alone.
func walk(decoder *xml.Decoder, content *document) error {
	var open elementStack
	for {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return open.checkEnd()
		}
		if err != nil {
			return err
		}

		switch token := token.(type) {
		case xml.StartElement:
			parent := open.top()
			err = open.push(token.Name.Local)
			if err == nil && !open.inPrivate() {
				err = content.start(parent, element(token))
			}
		case xml.CharData:
			if !open.inPrivate() {
				content.text(token)
			}
		case xml.EndElement:
			if !open.inPrivate() {
				content.end()
			}
			err = open.pop(token.Name.Local)
		}
		if err != nil {
			return err
		}
	}
}

// elementStack holds the names of the elements that are open.
type elementStack struct {
	names    []string
	privates int // how many of them are Private
	hadRoot  bool
}

func (s *elementStack) top() string {
	if len(s.names) == 0 {
		return ""
	}
	return s.names[len(s.names)-1]
}

func (s *elementStack) inPrivate() bool { return s.privates > 0 }

func (s *elementStack) push(name string) error {
	if len(s.names) == 0 && name != "SCL" {
		return fmt.Errorf("the file starts with the element %q, where an ICD, CID or SCD file has \"SCL\"", name)
	}
	if len(s.names) == maxDepth {
		return fmt.Errorf("elements nest more than %d deep", maxDepth)
	}
	if name == "Private" {
		s.privates++
	}
	s.hadRoot = true
	s.names = append(s.names, name)
	return nil
}

func (s *elementStack) pop(name string) error {
	if name != s.top() {
		return fmt.Errorf("the end of %q comes where %q is open", name, s.top())
	}
	if name == "Private" {
		s.privates--
	}
	s.names = s.names[:len(s.names)-1]
	return nil
}

func (s *elementStack) checkEnd() error {
	if !s.hadRoot {
		return errors.New("there is no XML in it; give an ICD, CID or SCD file")
	}
	if len(s.names) > 0 {
		return fmt.Errorf("the file is cut short inside %q", s.top())
	}
	return nil
}

// element is a start tag.
type element xml.StartElement

// attribute returns "" if there is none of that name. Those with a prefix are a vendor's.
func (e element) attribute(name string) string {
	for _, attribute := range e.Attr {
		if attribute.Name.Local == name && attribute.Name.Space == "" {
			return attribute.Value
		}
	}
	return ""
}
