package filter

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// equalTo returns all that a written value stands for; several codes may
// share a name. A value that the source can never have is an error.
func (s source) equalTo(value token) ([]interval, error) {
	if s.ids != nil && !slices.Contains(s.ids.all, value.text) {
		return nil, value.errorf("there is no %s %q%s", s.ids.noun, value.text, choices(value.text, s.ids.all))
	}
	codes := s.codesNamed(value.text)
	if len(codes) > 1 {
		return codes, nil
	}
	only, err := s.bound(value)
	if err == nil && s.typ == record.Enum && s.field.NameOf(only.low.Num) == "" {
		return nil, value.errorf("%s has no code %s%s", s.field.Path, value.text, choices("", s.codeNames()))
	}
	return []interval{only}, err
}

// bound reads a written value as the source's type.
func (s source) bound(value token) (interval, error) {
	codes := s.codesNamed(value.text)
	if len(codes) > 0 {
		return codes[0], nil
	}
	parsed, err := s.parse(value)
	if err != nil {
		return interval{}, value.locate(err)
	}
	return parsed, nil
}

func (s source) parse(value token) (interval, error) {
	var scalar record.Scalar
	var err error
	switch s.typ {
	case record.Address:
		return parseAddress(value.text, s.family)
	case record.Text:
		scalar.Bytes = []byte(value.text)
	case record.Octets:
		if s.quotedHex && strings.HasPrefix(value.text, "0x") {
			value.kind = wordToken
		}
		scalar.Bytes, err = parseOctets(value)
	case record.Flag:
		scalar.Num, err = parseFlag(value)
	case record.Signed:
		scalar.Num, err = parseSigned(value)
	case record.Real:
		scalar.Num, err = parseReal(value)
	case record.Duration:
		scalar.Num, err = parseDuration(value.text)
	case record.Time:
		scalar.Num, err = parseTime(value.text)
	default:
		scalar.Num, err = s.parseCode(value)
	}
	return exactly(scalar), err
}

// parseCode reads a Number or an Enum that is not given by a name.
func (s source) parseCode(value token) (uint64, error) {
	if s.width > 0 {
		octets, err := parseOctets(value)
		if err == nil && len(octets) != s.width {
			err = fmt.Errorf("the value must be as long as the mask, which has %d octets", s.width)
		}
		return bigEndian(octets), err
	}
	code, err := parseNumber(value)
	names := s.codeNames()
	switch {
	case err == nil:
		return code, nil
	case names != nil:
		return 0, fmt.Errorf("%s has no value %q%s", s.field.Path, value.text, choices(value.text, names))
	case s.field != nil && s.field.Explained != nil:
		return 0, fmt.Errorf("%w; the words are in %s", err, s.field.Explained.Path)
	default:
		return 0, err
	}
}

// codeNames lists the names of the source's codes, each once.
func (s source) codeNames() []string {
	if s.field == nil {
		return nil
	}
	var names []string
	for _, name := range s.field.Names {
		if name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// codesNamed returns the codes that have a name, whatever its case and
// punctuation. For a Number, digits are never a name.
func (s source) codesNamed(name string) []interval {
	if code, ok := s.constants[plain(name)]; ok {
		return []interval{exactly(record.Scalar{Num: code})}
	}
	isNumber := s.typ == record.Number && strings.Trim(name, "0123456789") == ""
	if s.field == nil || isNumber {
		return nil
	}
	written := plain(name)
	translated := plain(cmp.Or(wiresharkValues[name], name))
	var codes []interval
	for code, codeName := range s.field.Names {
		candidate := plain(codeName)
		isMeant := candidate == written || candidate == translated
		if candidate != "" && isMeant {
			codes = append(codes, exactly(record.Scalar{Num: uint64(code)}))
		}
	}
	return codes
}

var punctuation = strings.NewReplacer(" ", "", "_", "", "-", "")

func plain(name string) string { return punctuation.Replace(strings.ToLower(name)) }

// suggestions lists the values of a source that has few, as they are typed.
func (s source) suggestions() []string {
	switch {
	case s.ids != nil:
		return s.ids.all
	case s.typ == record.Flag:
		return []string{"true", "false"}
	}
	names := s.codeNames()
	for i, name := range names {
		names[i] = wordOrString(name)
	}
	return names
}
