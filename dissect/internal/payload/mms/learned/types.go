package learned

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/data"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

const (
	// maxShape is the longest description of a structure that is shared with its likes.
	maxShape = 512
	// maxComponentName is twice what MMS allows.
	maxComponentName = 128
)

type learnedType struct {
	root *mmstype.Type
	cost int
}

// Type returns the type of a variable, if it or one that holds it has been described.
func (d *Device) Type(name []byte) *mmstype.Type {
	if d == nil || len(d.types) == 0 {
		return nil
	}
	for end := len(name); end > 0; end = bytes.LastIndexAny(name[:end], mmstype.Separators) {
		known, ok := d.types[string(name[:end])]
		if ok {
			return known.root.Find(name[end:])
		}
	}
	return nil
}

// LearnType keeps the TypeDescription of a variable that has parts.
func (d *Device) LearnType(name []byte, description ber.Element) {
	if d == nil || len(name) > MaxName || !data.HasParts(description) {
		return
	}
	d.memory.free(d.types[string(name)].cost)
	delete(d.types, string(name))

	reader := typeReader{memory: d.memory, cost: entryCost + partCost + len(name)}
	root := reader.read(description, 0)
	if reader.Damaged || !d.memory.take(reader.cost) {
		return
	}
	if d.types == nil {
		d.types = map[string]learnedType{}
	}
	d.types[string(name)] = learnedType{root: &root, cost: reader.cost}
}

// typeReader reads a TypeDescription (ISO 9506-2 §14.2.2), whose tags are those of Data.
type typeReader struct {
	ber.Parser
	memory *memory
	// cost is what the parts take that no other type shares.
	cost int
}

func (r *typeReader) read(description ber.Element, depth int) mmstype.Type {
	const componentsTag, elementTypeTag = ber.Context + 1, ber.Context + 2
	if depth > data.MaxDepth {
		return mmstype.Type{}
	}
	result := mmstype.Type{Kind: data.KindOf(description)}
	switch result.Kind {
	case mmstype.Array:
		r.cost += partCost
		result.Parts = []mmstype.Type{r.read(r.Explicit(description.Content, elementTypeTag), depth+1)}
	case mmstype.Structure:
		result.Parts = r.sharedComponents(r.Find(description.Content, componentsTag), depth+1)
	}
	return result
}

func (r *typeReader) sharedComponents(list []byte, depth int) []mmstype.Type {
	if len(list) > maxShape {
		return r.components(list, depth)
	}
	if parts, ok := r.memory.shapes[string(list)]; ok {
		return parts
	}

	costBefore := r.cost
	parts := r.components(list, depth)
	if !r.Damaged && r.memory.take(r.cost-costBefore+entryCost+len(list)) {
		r.cost = costBefore
		if r.memory.shapes == nil {
			r.memory.shapes = map[string][]mmstype.Type{}
		}
		r.memory.shapes[string(list)] = parts
	}
	return parts
}

func (r *typeReader) components(list []byte, depth int) []mmstype.Type {
	const nameTag, typeTag = ber.Context + 0, ber.Context + 1
	parts := make([]mmstype.Type, r.Count(list))
	for position, component := range r.Each(list) {
		parts[position] = r.read(r.Explicit(component.Content, typeTag), depth)
		name := r.Find(component.Content, nameTag)
		if len(name) <= maxComponentName {
			parts[position].Name = string(name)
		}
		r.cost += partCost + len(parts[position].Name)
	}
	return parts
}
