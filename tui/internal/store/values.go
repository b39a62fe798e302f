package store

import (
	"bytes"
	"unsafe"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// valueOverhead includes the table's entry and the lists of the view.
const valueOverhead = int(unsafe.Sizeof(Value{})) + 96

// Value is one name at one server.
type Value struct {
	// ServerKey sorts as the server's address does.
	ServerKey string
	Name      string

	// The store's mutex guards these.
	history History
	packed  []byte // the latest record
	text    []byte // the latest value that was not refused
	hasText bool
}

// History says where a name's latest value came from, and how many came before it.
type History struct {
	Flow  *Flow
	Frame uint64
	// Count is how often the name was seen, and Changes how often with another value than before.
	Count, Changes uint64
}

func (v *Value) size() int {
	return valueOverhead + len(v.ServerKey) + len(v.Name) + cap(v.packed) + cap(v.text)
}

type valueTable struct {
	byKey map[string]*Value
	list  []*Value // in the order they were first seen
	size  int
	key   []byte
}

// Values returns all names, in the order they were first seen. The caller must not change the slice.
func (s *Store) Values() []*Value {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.values.list
}

// nameOf returns the tag of a value record or else its name, which is empty if its request was not captured.
func nameOf(r *record.Record) []byte {
	if tag, ok := Field(r, "tag"); ok {
		return tag.Bytes
	}
	name, _ := Field(r, "name")
	return name.Bytes
}

func (s *Store) addValue(flow *Flow, r *record.Record, packed []byte) {
	table := &s.values
	table.key = append(table.key[:0], flow.serverKey()...)
	table.key = append(table.key, nameOf(r)...)
	value := table.byKey[string(table.key)]
	if !table.hasRoom(value, len(packed), s.memory/valueShare) {
		s.status.DroppedValues++
		return
	}
	if value == nil {
		value = table.add(string(table.key), len(flow.serverKey()))
		s.status.Names++
	}
	before := value.size()
	value.update(flow, r, packed)
	table.size += value.size() - before
}

// hasRoom reports whether a value of some size can be kept for a name, which is nil if it is new.
// New names leave a part of the limit free, or those that are kept could not follow a value that grows.
func (t *valueTable) hasRoom(value *Value, size, limit int) bool {
	const reserveShare = 4
	if value == nil {
		return t.size <= limit-limit/reserveShare
	}
	return size <= cap(value.packed) || t.size <= limit
}

func (t *valueTable) add(key string, nameAt int) *Value {
	if t.byKey == nil {
		t.byKey = map[string]*Value{}
	}
	value := &Value{ServerKey: key[:nameAt], Name: key[nameAt:]}
	t.byKey[key] = value
	t.list = append(t.list, value)
	t.size += value.size()
	return value
}

func (v *Value) update(flow *Flow, r *record.Record, packed []byte) {
	v.history.Count++
	if text, ok := Field(r, "value"); ok {
		if v.hasText && !bytes.Equal(text.Bytes, v.text) {
			v.history.Changes++
		}
		v.text = append(v.text[:0], text.Bytes...)
		v.hasText = true
	}
	// A write comes only once it is answered, and so may come after a later value.
	if r.Frame < v.history.Frame {
		return
	}
	v.history.Flow = flow
	v.history.Frame = r.Frame
	v.packed = append(v.packed[:0], packed...)
}
