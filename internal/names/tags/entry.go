package tags

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// entry is one line of a list, as it is written. Its type may be empty.
type entry struct {
	line                int
	name, address, kind string
}

// Limits on one line.
const (
	defaultStringLength = 254
	maxWStringLength    = 16382
	maxElements         = 1 << 16
)

// otherTypeNames holds the spellings besides Type.String.
var otherTypeNames = map[string]Type{
	"BIT": Bool, "BOOLEAN": Bool, "SHORT": Int, "LONG": DInt, "FLOAT": Real, "DOUBLE": LReal,
	"TIME_OF_DAY": TimeOfDay, "LTIME_OF_DAY": LTimeOfDay, "DT": DateAndTime, "DATE_AND_LTIME": LDT,
}

// The patterns are for text in capitals, with no spaces.
var (
	arrayPattern = pattern(`^ARRAY\[(-?\d{1,9})\.\.(-?\d{1,9})\]OF(.+)$`)
	typePattern  = pattern(`^([A-Z_5]+)(?:[\[(](\d{1,9})[\])])?$`)
)

// shape is a type, or an array of it.
type shape struct {
	kind Type
	size int // of one element
	// count is 0 unless it is an array, whose indexes start at first.
	first, count int
}

func typeNamed(name string) Type {
	for kind := range types {
		if types[kind].name == name {
			return Type(kind)
		}
	}
	return otherTypeNames[name]
}

func parseShape(text string) (shape, error) {
	var s shape
	normal := strings.ToUpper(strings.Join(strings.Fields(text), ""))
	array := arrayPattern().FindStringSubmatch(normal)
	if array != nil {
		// The pattern has let through only numbers that fit.
		s.first, _ = strconv.Atoi(array[1])
		last, _ := strconv.Atoi(array[2])
		s.count = last - s.first + 1
		if s.count < 1 || s.count > maxElements {
			return s, fmt.Errorf("%q must have 1 to %d elements", text, maxElements)
		}
		normal = array[3]
	}
	match := typePattern().FindStringSubmatch(normal)
	if match != nil {
		s.kind = typeNamed(match[1])
	}
	if s.kind == Unknown {
		return s, fmt.Errorf("%q is no elementary type such as BOOL, INT, REAL or STRING[20]", text)
	}
	if err := s.setSize(match[2]); err != nil {
		return s, fmt.Errorf("%q %w", text, err)
	}
	return s, nil
}

// setSize takes the number in brackets after the type, if any: the length of a string, or else a count of elements.
func (s *shape) setSize(brackets string) error {
	number, _ := strconv.Atoi(brackets)
	s.size = s.kind.Size()
	if brackets == "" {
		number = defaultStringLength
	}
	switch {
	case s.kind == String && number <= defaultStringLength:
		s.size = 2 + number
	case s.kind == WString && number <= maxWStringLength:
		s.size = 2 * (2 + number)
	case s.kind == String || s.kind == WString || number > maxElements:
		return errors.New("is too long")
	case brackets == "":
	case s.count > 0 || number == 0:
		return errors.New("has a count that makes no sense")
	default:
		s.count = number
	}
	return nil
}

// stride returns the bits from one element of an array to the next. Strings start on even octets.
func (s *shape) stride() int {
	switch {
	case s.kind == Bool:
		return 1
	case s.size == 1:
		return 8
	default:
		return 8 * (s.size + s.size%2)
	}
}

// tags returns the entry's tag, or one for each element of an array.
func (e *entry) tags() ([]Tag, error) {
	if e.address == "" {
		return nil, fmt.Errorf("%q has no address", e.name)
	}
	place, err := parseOperand(e.address)
	if err != nil {
		return nil, err
	}
	if e.name == "" {
		return nil, fmt.Errorf("%s has no name", e.address)
	}
	s := shape{kind: place.width, size: place.width.Size()}
	if e.kind != "" {
		s, err = parseShape(e.kind)
		if err != nil {
			return nil, err
		}
	}
	if err := e.check(place, s); err != nil {
		return nil, err
	}

	tag := Tag{Name: e.name, Address: place.Address, Type: s.kind, Size: s.size}
	if s.kind == Char && s.count > 0 {
		tag.Size = s.count // one string
		return []Tag{tag}, nil
	}
	if s.count == 0 {
		return []Tag{tag}, nil
	}
	elements := make([]Tag, s.count)
	for i := range elements {
		elements[i] = tag
		elements[i].Name = fmt.Sprintf("%s[%d]", e.name, s.first+i)
		elements[i].Bit += i * s.stride()
	}
	return elements, nil
}

// check refuses an address and a type that contradict each other. A bit 0 or a byte may stand for the start of anything.
func (e *entry) check(place operand, s shape) error {
	var fits bool
	switch {
	case s.kind == Unknown:
		return fmt.Errorf("%s needs a type, or a size as in MW20", e.address)
	case s.kind == Bool:
		fits = place.width == Bool || s.count > 0
	case place.Bit%8 != 0:
	case place.width.Size() <= 1 || s.count > 0:
		fits = true
	default:
		fits = s.size == place.width.Size() || s.size > DWord.Size()
	}
	if !fits {
		return fmt.Errorf("the type %s does not fit the address %s", e.kind, e.address)
	}
	return nil
}
