package learned

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/data"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

// maxComponentName is twice what MMS allows.
const maxComponentName = 128

// Type returns the type of a variable, if it or one that holds it has been described.
func (d *Device) Type(name []byte) *mmstype.Type {
	if d == nil || len(d.types) == 0 {
		return nil
	}
	for end := len(name); end > 0; end = bytes.LastIndexAny(name[:end], mmstype.Separators) {
		root, ok := d.types[string(name[:end])]
		if ok {
			return root.Find(name[end:])
		}
	}
	return nil
}

// LearnType keeps the TypeDescription of a variable that has parts.
func (d *Device) LearnType(name []byte, description ber.Element) {
	if d == nil || len(name) > MaxName || !data.HasParts(description) {
		return
	}
	cost := entryCost + partCost + len(name)
	if _, ok := d.types[string(name)]; ok {
		d.memory.free(cost)
		delete(d.types, string(name))
	}

	reader := typeReader{memory: d.memory}
	root := reader.read(description, 0)
	if reader.failed() || !d.memory.take(cost) {
		return
	}
	if d.types == nil {
		d.types = map[string]*mmstype.Type{}
	}
	d.types[string(name)] = &root
}

// typeReader reads a TypeDescription (ISO 9506-2 §14.2.2), whose tags are those of Data.
type typeReader struct {
	ber.Parser
	memory *memory
	noRoom bool
}

func (r *typeReader) failed() bool { return r.Damaged || r.noRoom }

func (r *typeReader) read(description ber.Element, depth int) mmstype.Type {
	if depth > data.MaxDepth || r.failed() {
		return mmstype.Type{}
	}
	result := mmstype.Type{Kind: data.KindOf(description)}
	if data.HasParts(description) {
		result.Parts = r.sharedParts(description, depth+1)
	}
	return result
}

func (r *typeReader) sharedParts(description ber.Element, depth int) []mmstype.Type {
	digest := digestOf(description)
	if parts, ok := r.memory.findShape(digest); ok {
		return parts
	}
	parts := r.parts(description, depth)
	if r.failed() || !r.memory.keepShape(digest, parts) {
		r.noRoom = true
		return nil
	}
	return parts
}

// parts returns the components of a structure, or the one element type of an array.
func (r *typeReader) parts(description ber.Element, depth int) []mmstype.Type {
	const componentsTag, elementTypeTag = ber.Context + 1, ber.Context + 2
	const nameTag, typeTag = ber.Context + 0, ber.Context + 1
	if data.KindOf(description) == mmstype.Array {
		return []mmstype.Type{r.read(r.Explicit(description.Content, elementTypeTag), depth)}
	}

	components := r.Find(description.Content, componentsTag)
	parts := make([]mmstype.Type, r.Count(components))
	for position, component := range r.Each(components) {
		parts[position] = r.read(r.Explicit(component.Content, typeTag), depth)
		name := r.Find(component.Content, nameTag)
		if len(name) <= maxComponentName {
			parts[position].Name = string(name)
		}
	}
	return parts
}
