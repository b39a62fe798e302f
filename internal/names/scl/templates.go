package scl

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

// maxTypeDepth is how deeply types may refer to types. Deeper parts get no names.
const maxTypeDepth = 16

// constraints lists the functional constraints of data attributes (IEC 61850-7-2).
var constraints = []string{"ST", "MX", "CO", "SP", "SV", "CF", "DC", "SG", "SE", "SR", "OR", "BL", "EX"}

// templates holds the DataTypeTemplates of a file, and makes MMS types from them.
type templates struct {
	// definitions holds each LNodeType, DOType and DAType.
	definitions map[templateID]*definition
	enums       map[string]map[int64]string
	// The ones that were started last.
	definition *definition
	enum       map[int64]string

	// Types are made once, and shared by all that refer to them.
	nodeTypes map[string]*mmstype.Type
	made      map[constrainedID][]mmstype.Type
}

type templateID struct {
	element string // "LNodeType", "DOType" or "DAType"
	id      string
}

type constrainedID struct {
	templateID
	constraint string
}

type definition struct {
	children []child
}

// child is a DO, SDO, DA or BDA.
type child struct {
	name       string
	typeID     string
	basicType  string // empty for a data object
	constraint string // only a DA has one
	isArray    bool
}

func newTemplates() templates {
	return templates{
		definitions: map[templateID]*definition{},
		enums:       map[string]map[int64]string{},
		nodeTypes:   map[string]*mmstype.Type{},
		made:        map[constrainedID][]mmstype.Type{},
	}
}

// start takes any element. If it wants the element's text, it returns where that goes.
func (t *templates) start(parent string, e element) func(string) {
	name := e.Name.Local
	inDefinition := t.definition != nil && (parent == "LNodeType" || parent == "DOType" || parent == "DAType")
	isChild := name == "DO" || name == "SDO" || name == "DA" || name == "BDA"
	switch {
	case parent == "DataTypeTemplates" && name == "EnumType":
		t.enum = map[int64]string{}
		t.enums[e.attribute("id")] = t.enum
	case parent == "DataTypeTemplates":
		t.definition = new(definition)
		t.definitions[templateID{name, e.attribute("id")}] = t.definition
	case parent == "EnumType" && name == "EnumVal" && t.enum != nil:
		if value, err := strconv.ParseInt(e.attribute("ord"), 10, 64); err == nil {
			return func(word string) { t.enum[value] = word }
		}
	case inDefinition && isChild:
		count := e.attribute("count")
		t.definition.children = append(t.definition.children, child{
			name:       e.attribute("name"),
			typeID:     e.attribute("type"),
			basicType:  e.attribute("bType"),
			constraint: e.attribute("fc"),
			isArray:    count != "" && count != "0",
		})
	}
	return nil
}

// nodeType returns a structure with a component for each functional constraint (IEC 61850-8-1 §7.3).
func (t *templates) nodeType(id string) *mmstype.Type {
	if t.nodeTypes[id] != nil {
		return t.nodeTypes[id]
	}
	node := &mmstype.Type{Kind: mmstype.Structure}
	for _, constraint := range constraints {
		parts := t.parts(constrainedID{templateID{"LNodeType", id}, constraint}, 0)
		if len(parts) > 0 {
			node.Parts = append(node.Parts, mmstype.Type{Name: constraint, Kind: mmstype.Structure, Parts: parts})
		}
	}
	t.nodeTypes[id] = node
	return node
}

// parts returns the components that a template has under a functional constraint.
func (t *templates) parts(id constrainedID, depth int) []mmstype.Type {
	if parts, ok := t.made[id]; ok {
		return parts
	}
	definition := t.definitions[id.templateID]
	if definition == nil || depth > maxTypeDepth {
		return nil
	}
	t.made[id] = nil // for a template that refers to itself

	var parts []mmstype.Type
	for _, child := range definition.children {
		part, ok := t.component(child, id.constraint, depth+1)
		if ok && !repeatsSetting(parts, child) {
			parts = append(parts, part)
		}
	}
	t.made[id] = parts
	return parts
}

func (t *templates) component(c child, constraint string, depth int) (part mmstype.Type, ok bool) {
	switch {
	case c.basicType == "":
		part.Kind = mmstype.Structure
		part.Parts = t.parts(constrainedID{templateID{"DOType", c.typeID}, constraint}, depth)
		if len(part.Parts) == 0 {
			return part, false
		}
	case constraint != "" && !sameConstraint(c.constraint, constraint):
		return part, false
	case c.basicType == "Struct":
		part.Parts = t.parts(constrainedID{templateID: templateID{"DAType", c.typeID}}, depth)
		if len(part.Parts) > 0 {
			part.Kind = mmstype.Structure
		}
	default:
		part = t.basic(c)
	}

	if c.isArray {
		part = mmstype.Type{Kind: mmstype.Array, Parts: []mmstype.Type{part}}
	}
	part.Name = c.name
	return part, true
}

// A setting shows under both SG and SE, and a file may list it under either or both.
func isSetting(constraint string) bool { return constraint == "SG" || constraint == "SE" }

func sameConstraint(a, b string) bool { return a == b || isSetting(a) && isSetting(b) }

func repeatsSetting(parts []mmstype.Type, c child) bool {
	hasName := func(part mmstype.Type) bool { return part.Name == c.name }
	return isSetting(c.constraint) && slices.ContainsFunc(parts, hasName)
}

// basic maps a basic type to MMS (IEC 61850-8-1 §8.1).
func (t *templates) basic(c child) mmstype.Type {
	switch c.basicType {
	case "Dbpos":
		return mmstype.Type{Kind: mmstype.BitString, Words: mmstype.Positions}
	case "Tcmd":
		return mmstype.Type{Kind: mmstype.BitString, Words: mmstype.StepCommands}
	case "Enum":
		if c.typeID == "Dbpos" || c.typeID == "Tcmd" {
			return mmstype.Type{} // early files declare these bit strings so
		}
		return mmstype.Type{Kind: mmstype.Integer, Words: t.enums[c.typeID]}
	}
	return mmstype.Type{Kind: basicKind(c.basicType)}
}

func basicKind(name string) mmstype.Kind {
	switch name {
	case "BOOLEAN":
		return mmstype.Boolean
	case "Quality", "Check", "TrgOps", "OptFlds", "SvOptFlds", "LogOptFlds":
		return mmstype.BitString
	case "Timestamp":
		return mmstype.UTCTime
	case "EntryTime":
		return mmstype.BinaryTime
	case "EntryID":
		return mmstype.OctetString
	case "ObjRef", "Currency":
		return mmstype.VisibleString
	}
	switch {
	case strings.HasPrefix(name, "INT"):
		return mmstype.Integer
	case strings.HasPrefix(name, "FLOAT"):
		return mmstype.Float
	case strings.HasPrefix(name, "VisString"), strings.HasPrefix(name, "Unicode"):
		return mmstype.VisibleString
	case strings.HasPrefix(name, "Octet"):
		return mmstype.OctetString
	}
	return mmstype.Any
}
