package learned

import "net/netip"

// maxBlocks is how many report control blocks of one device are kept.
const maxBlocks = 1024

// Block is a report control block.
type Block struct {
	memory *memory
	name   string
	// id and dataSet are its RptID and DatSet.
	id, dataSet string
	hasID       bool

	Revision    uint32
	HasRevision bool
	Read        Reading
	Hold        Hold
}

// Reading is what the latest read of a block showed.
type Reading struct {
	Flow, Frame       uint64
	Enabled, Reserved bool
	// Owner is the client that holds it, if the device says.
	Owner netip.Addr
}

// Taken reports whether some client held the block.
func (r Reading) Taken() bool { return r.Enabled || r.Reserved }

// Hold says which of the pair's connections has taken a block, and in which frame.
type Hold struct {
	Flow, Frame       uint64
	Enabled, Reserved bool
	// Ended is set if the connection has ended without giving the block back. The device may not have noticed.
	Ended bool
}

// Lasts reports whether the connection has not given the block back.
func (h Hold) Lasts() bool { return h.Enabled || h.Reserved }

// Block returns the block of a name, after adding it if need be. Without room
// for it, it is one that is not kept.
func (d *Device) Block(name []byte) *Block {
	if d == nil {
		return new(Block)
	}
	for _, block := range d.blocks {
		if block.name == string(name) {
			return block
		}
	}
	if len(d.blocks) == maxBlocks || len(name) > MaxName || !d.memory.take(blockCost+len(name)) {
		return new(Block)
	}
	block := &Block{memory: d.memory, name: string(name)}
	d.blocks = append(d.blocks, block)
	return block
}

// SetID notes the block's RptID.
func (b *Block) SetID(id []byte) {
	if b.memory != nil {
		b.memory.setText(&b.id, id)
		b.hasID = b.id == string(id)
	}
}

// SetDataSet notes the block's DatSet.
func (b *Block) SetDataSet(name []byte) {
	if b.memory != nil {
		b.memory.setText(&b.dataSet, name)
	}
}

// DataSet returns "" if it is not known.
func (b *Block) DataSet() string { return b.dataSet }

// sends reports whether the block's reports carry an id. With an empty RptID they carry its name.
func (b *Block) sends(id []byte) bool {
	return b.name == string(id) || b.hasID && b.id == string(id)
}

// Sender returns the block that sent a report on a flow. It returns nil if none is
// known, or if several that could have done so have different data sets.
func (d *Device) Sender(reportID []byte, flow uint64) *Block {
	if d == nil {
		return nil
	}
	var enabled, others candidates
	for _, block := range d.blocks {
		switch {
		case !block.sends(reportID):
		case block.Hold.Enabled && block.Hold.Flow == flow:
			enabled.add(block)
		default:
			others.add(block)
		}
	}
	if enabled.first != nil {
		return enabled.agreed()
	}
	return others.agreed()
}

type candidates struct {
	first    *Block
	disagree bool
}

func (c *candidates) add(block *Block) {
	if c.first == nil {
		c.first = block
	}
	c.disagree = c.disagree || block.dataSet != c.first.dataSet
}

func (c *candidates) agreed() *Block {
	if c.disagree {
		return nil
	}
	return c.first
}

// AbandonBlocks notes that a connection has ended with no conclude.
func (d *Device) AbandonBlocks(flow uint64) {
	if d == nil {
		return
	}
	for _, block := range d.blocks {
		if block.Hold.Flow == flow {
			block.Hold.Ended = true
		}
	}
}

// ReleaseBlocks notes that a connection has ended in order, which frees its blocks.
func (d *Device) ReleaseBlocks(flow uint64) {
	if d == nil {
		return
	}
	for _, block := range d.blocks {
		if block.Hold.Flow == flow {
			block.Hold = Hold{}
		}
	}
}
