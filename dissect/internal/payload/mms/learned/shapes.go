package learned

import (
	"hash/maphash"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

// maxCommonShapes is how many octets of shapes an analyzer keeps for good.
const maxCommonShapes = 256 << 10

// shapes holds the parts of structures and arrays, by a digest of their descriptions.
// A device has few shapes, and a substation has few kinds of device.
type shapes map[uint64][]mmstype.Type

var digestSeed = maphash.MakeSeed()

func digestOf(description ber.Element) uint64 {
	return maphash.Bytes(digestSeed, description.Content) + uint64(description.Tag)
}

// commonShapes serves all pairs of an analyzer. It only saves room: a pair still has to describe a type itself.
type commonShapes struct {
	shapes shapes
	size   int
	// full stays set, lest a common shape hold one that only a pair has paid for.
	full bool
}

// Size implements proto.Pool.
func (c *commonShapes) Size() int { return c.size }

func (m *memory) commonShapes() *commonShapes {
	common, ok := m.budget.Shapes.(*commonShapes)
	if !ok {
		common = &commonShapes{shapes: shapes{}}
		m.budget.Shapes = common
	}
	return common
}

func (m *memory) findShape(digest uint64) ([]mmstype.Type, bool) {
	parts, ok := m.commonShapes().shapes[digest]
	if !ok {
		parts, ok = m.shapes[digest]
	}
	return parts, ok
}

// keepShape reports whether there is room, among the common shapes or else the pair's own.
func (m *memory) keepShape(digest uint64, parts []mmstype.Type) bool {
	cost := shapeCost
	for i := range parts {
		cost += partCost + len(parts[i].Name)
	}

	common := m.commonShapes()
	common.full = common.full || common.size+cost > maxCommonShapes
	if !common.full {
		common.size += cost
		common.shapes[digest] = parts
		return true
	}

	if !m.take(cost) {
		return false
	}
	if m.shapes == nil {
		m.shapes = shapes{}
	}
	m.shapes[digest] = parts
	return true
}
