package tags

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
)

// xmlTag is a tag in the XML export of a TIA Portal tag table, or in that of TIA Openness.
type xmlTag struct {
	Name    string `xml:",chardata"`
	Address string `xml:"addr,attr"`
	Type    string `xml:"type,attr"`

	OpennessName    string `xml:"AttributeList>Name"`
	OpennessAddress string `xml:"AttributeList>LogicalAddress"`
	OpennessType    string `xml:"AttributeList>DataTypeName"`
}

// readXML returns the entries up to any error.
func readXML(text string) ([]entry, error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	var entries []entry
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return entries, nil
		}
		if err != nil {
			return entries, err
		}
		start, ok := token.(xml.StartElement)
		isTag := start.Name.Local == "Tag" || start.Name.Local == "SW.Tags.PlcTag"
		if !ok || !isTag {
			continue
		}
		line, _ := decoder.InputPos()
		var tag xmlTag
		if err := decoder.DecodeElement(&tag, &start); err != nil {
			return entries, err
		}
		entries = append(entries, entry{
			line:    line,
			name:    strings.TrimSpace(tag.Name + tag.OpennessName),
			address: tag.Address + tag.OpennessAddress,
			kind:    tag.Type + tag.OpennessType,
		})
	}
}
