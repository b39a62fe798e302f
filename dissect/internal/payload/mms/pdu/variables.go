package pdu

import (
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
)

// Object is the name of a variable, a list, a domain, a program or a file.
type Object struct {
	Domain, Item []byte // one may be empty
	// alternateAccess selects a part of a variable.
	alternateAccess []byte
	// unnamed is set for a variable that is given by its address or description.
	unnamed bool
}

// IsEmpty reports whether there is no name.
func (o *Object) IsEmpty() bool { return len(o.Domain) == 0 && len(o.Item) == 0 && !o.unnamed }

// AppendName appends "domain/item", or the one of them that there is.
func (o *Object) AppendName(text []byte) []byte {
	if o.unnamed {
		return append(text, "(unnamed)"...)
	}
	text = append(text, o.Domain...)
	if len(o.Domain) > 0 && len(o.Item) > 0 {
		text = append(text, '/')
	}
	return append(text, o.Item...)
}

// AppendPath is AppendName, followed by the component or element that is selected: "LD/X[2]$mag".
func (o *Object) AppendPath(text []byte) []byte {
	return appendAlternateAccess(o.AppendName(text), o.alternateAccess)
}

// Place returns the octets that the name was read from.
func (o *Object) Place() []byte {
	if len(o.Item) > 0 {
		return o.Item
	}
	return o.Domain
}

// parseName reads an ObjectName. It is empty if it is cut short, lest it pass for another.
func parseName(p *ber.Parser, octets []byte) (name Object, rest []byte) {
	const vmdSpecific, domainSpecific, associationSpecific = ber.Context + 0, ber.Context + 1, ber.Context + 2
	var own ber.Parser
	form, rest := own.Next(octets)
	switch form.Tag {
	case vmdSpecific, associationSpecific:
		name.Item = form.Content
	case domainSpecific:
		domain, afterDomain := own.Next(form.Content)
		name.Domain = domain.Content
		name.Item = own.First(afterDomain).Content
	}
	if own.Damaged {
		p.Damaged = true
		return Object{}, nil
	}
	return name, rest
}

// Variables is a VariableAccessSpecification: a list of variables, or the name of a list.
type Variables struct {
	ber.Parser
	// List is the name of a list that the server holds; IEC 61850 and TASE.2 call it a data set.
	List Object
	rest []byte
}

// ParseVariables reads the VariableAccessSpecification that octets start with.
func ParseVariables(octets []byte) Variables {
	const listOfVariablesTag, listNameTag = ber.Context + 0, ber.Context + 1
	var v Variables
	specification := v.First(octets)
	switch specification.Tag {
	case listOfVariablesTag:
		v.rest = specification.Content
	case listNameTag:
		v.List, _ = parseName(&v.Parser, specification.Content)
	}
	return v
}

func variablesIn(list []byte) Variables { return Variables{rest: list} }

// RequestedVariables returns the variables in the content of a read or write request.
func RequestedVariables(service int, content []byte) Variables {
	const readSpecificationTag = ber.Context + 1
	if service == Write {
		return ParseVariables(content)
	}
	var p ber.Parser
	v := ParseVariables(p.Find(content, readSpecificationTag))
	v.Damaged = v.Damaged || p.Damaged
	return v
}

// DefinedList returns the name and the members in the content of a defineNamedVariableList request.
func DefinedList(p *ber.Parser, content []byte) (Object, Variables) {
	name, rest := parseName(p, content)
	return name, variablesIn(p.First(rest).Content)
}

// More reports whether NextVariable has another.
func (v *Variables) More() bool { return len(v.rest) > 0 }

// Remaining returns how many variables NextVariable has yet to return.
func (v *Variables) Remaining() int { return v.Count(v.rest) }

// NextVariable returns the next variable of the list. It is empty past the end, and where it is cut short.
func (v *Variables) NextVariable() Object {
	domain, item, size := usualVariable(v.rest)
	if size == 0 {
		return v.nextOfAnyForm()
	}
	v.rest = v.rest[size:]
	return Object{Domain: domain, Item: item}
}

// usualVariable is the fast path of NextVariable, for nearly all: a domain and an item, in short
// form, with nothing after them. It returns the size of the variable, or 0 if that is of another form.
func usualVariable(list []byte) (domain, item []byte, size int) {
	const (
		sequence, byName, domainSpecific = 0x30, 0xa0, 0xa1
		visibleString                    = 0x1a
		headerSize, longestShortForm     = 2, 0x7f
		domainAt                         = 4 * headerSize
	)
	if len(list) < domainAt {
		return nil, nil, 0
	}
	length := list[1]
	size = headerSize + int(length)
	itemAt := domainAt + int(list[domainAt-1]) + headerSize
	if length > longestShortForm || size > len(list) || itemAt > size {
		return nil, nil, 0
	}
	headers := [...]byte{sequence, length, byName, length - headerSize, domainSpecific, length - 2*headerSize, visibleString}
	itemHeader := [...]byte{visibleString, byte(size - itemAt)}
	if [len(headers)]byte(list) != headers || [headerSize]byte(list[itemAt-headerSize:]) != itemHeader {
		return nil, nil, 0
	}
	return list[domainAt : itemAt-headerSize], list[itemAt:size], size
}

func (v *Variables) nextOfAnyForm() Object {
	const byNameTag, alternateAccessTag = ber.Context + 0, ber.Context + 5
	variable, rest := v.Next(v.rest)
	v.rest = rest

	specification, afterSpecification := v.Next(variable.Content)
	if specification.Tag != byNameTag {
		return Object{unnamed: specification.Tag != ber.None}
	}
	name, _ := parseName(&v.Parser, specification.Content)
	if len(afterSpecification) > 0 {
		name.alternateAccess = v.Find(afterSpecification, alternateAccessTag)
	}
	return name
}

// maxAccessDepth is how many steps of an alternate access are named.
const maxAccessDepth = 16

// appendAlternateAccess names the part that an AlternateAccess selects (ISO 9506-2 §14.3).
func appendAlternateAccess(text, access []byte) []byte {
	// A selection that leads further is tagged 0, and its choices lie one tag lower than those of the last.
	const leadsFurtherTag = ber.Context + 0
	var p ber.Parser
	for depth := 0; len(access) > 0; depth++ {
		selection, others := p.Next(access)
		if len(others) > 0 || depth == maxAccessDepth {
			return append(text, "(parts)"...)
		}
		if selection.Tag != leadsFurtherTag {
			return appendSelection(text, selection)
		}
		step, further := p.Next(selection.Content)
		step.Tag++
		text = appendSelection(text, step)
		access = p.First(further).Content
	}
	return text
}

func appendSelection(text []byte, selection ber.Element) []byte {
	const componentTag, indexTag, rangeTag, allElementsTag = ber.Context + 1, ber.Context + 2, ber.Context + 3, ber.Context + 4
	const lowIndexTag, countTag = ber.Context + 0, ber.Context + 1
	var p ber.Parser
	switch selection.Tag {
	case componentTag:
		text = append(text, '$')
		return append(text, selection.Content...)
	case indexTag:
		index, _ := ber.Uint(selection.Content)
		text = strconv.AppendUint(append(text, '['), uint64(index), 10)
		return append(text, ']')
	case rangeTag:
		low, _ := ber.Uint(p.Find(selection.Content, lowIndexTag))
		count, _ := ber.Uint(p.Find(selection.Content, countTag))
		text = strconv.AppendUint(append(text, '['), uint64(low), 10)
		text = append(text, ".."...)
		if count > 0 {
			text = strconv.AppendUint(text, uint64(low)+uint64(count)-1, 10)
		}
		return append(text, ']')
	case allElementsTag:
		return append(text, "[..]"...)
	}
	return append(text, "(parts)"...)
}
