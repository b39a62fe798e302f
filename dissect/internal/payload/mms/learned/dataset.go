package learned

import "bytes"

// DataSet is a named list of variables. Its names lie end to end, without the
// domain that most of them share, since TASE.2 has thousands on one connection.
type DataSet struct {
	memory *memory
	count  int
	// members holds the first members, or all of them.
	members []member
	names   []byte
	// domainLength is that of the "domain/" that names starts with.
	domainLength int

	// reportID and revision are those of the first report that sent it since it was learned.
	reportID    string
	revision    uint32
	hasRevision bool
}

// member says where in DataSet.names a name lies. Its length is 0 if it is not known.
type member struct {
	start    uint32
	length   uint16
	inDomain bool
}

const (
	dataSetCost = 2 * entryCost
	memberCost  = 8
	// usualItem is the room for each name that a data set starts with.
	usualItem = 24
)

// DataSet returns nil if the data set is not known.
func (d *Device) DataSet(name []byte) *DataSet {
	if d == nil {
		return nil
	}
	return d.dataSets[string(name)]
}

// DefineDataSet returns a data set of count members, of which the caller may
// name the first ones, up to named. It returns nil if there is no room.
func (d *Device) DefineDataSet(name []byte, count, named int) *DataSet {
	set := d.DataSet(name)
	if set != nil && set.count == count && len(set.members) == named {
		set.forgetNames()
		return set
	}
	d.ForgetDataSet(name)
	if d == nil || len(name) > MaxName || !d.memory.take(dataSetCost+len(name)+named*memberCost) {
		return nil
	}
	if d.dataSets == nil {
		d.dataSets = map[string]*DataSet{}
	}
	set = &DataSet{memory: d.memory, count: count, members: make([]member, named)}
	d.dataSets[string(name)] = set
	return set
}

// ForgetDataSet drops a data set, if it is known.
func (d *Device) ForgetDataSet(name []byte) {
	set := d.DataSet(name)
	if set == nil {
		return
	}
	d.memory.setText(&set.reportID, nil)
	d.memory.free(dataSetCost + len(name) + len(set.members)*memberCost + cap(set.names))
	delete(d.dataSets, string(name))
}

func (s *DataSet) forgetNames() {
	clear(s.members)
	s.names = s.names[:0]
	s.domainLength = 0
	s.hasRevision = false
}

// Len returns the number of members.
func (s *DataSet) Len() int { return s.count }

// Knows reports whether the member at a position has a name.
func (s *DataSet) Knows(position int) bool {
	return position < len(s.members) && s.members[position].length > 0
}

// name returns the two parts of a name that is known. The first may be empty.
func (s *DataSet) name(position int) (domain, rest []byte) {
	m := s.members[position]
	if m.inDomain {
		domain = s.names[:s.domainLength]
	}
	return domain, s.names[m.start:][:m.length]
}

// AppendMember appends the name of a member that is known.
func (s *DataSet) AppendMember(text []byte, position int) []byte {
	domain, rest := s.name(position)
	return append(append(text, domain...), rest...)
}

// SetMember names the member at a position, if there is room. If that had
// another name, the data set has changed, and the other names are forgotten.
func (s *DataSet) SetMember(position int, name []byte) {
	if position >= len(s.members) || len(name) == 0 || len(name) > MaxName {
		return
	}
	if s.Knows(position) {
		domain, rest := s.name(position)
		if bytes.HasPrefix(name, domain) && bytes.Equal(name[len(domain):], rest) {
			return
		}
		s.forgetNames()
	}
	if !s.makeRoom(len(name)) {
		return
	}

	if len(s.names) == 0 {
		s.domainLength = bytes.IndexByte(name, '/') + 1
		s.names = append(s.names, name[:s.domainLength]...)
	}
	rest, inDomain := bytes.CutPrefix(name, s.names[:s.domainLength])
	s.members[position] = member{start: uint32(len(s.names)), length: uint16(len(rest)), inDomain: inDomain}
	s.names = append(s.names, rest...)
}

// makeRoom lets names grow by a quarter at a time, and takes that from the memory.
func (s *DataSet) makeRoom(octets int) bool {
	needed := len(s.names) + octets
	if needed <= cap(s.names) {
		return true
	}
	room := max(needed+needed/4, len(s.members)*usualItem)
	if !s.memory.take(room - cap(s.names)) {
		return false
	}
	s.names = append(make([]byte, 0, room), s.names...)
	return true
}

// HoldsFor reports whether the names still hold for a report. They do not if its
// ConfRev has changed, for then the device has been configured anew.
func (s *DataSet) HoldsFor(reportID []byte, revision uint32) bool {
	if !s.hasRevision {
		s.memory.setText(&s.reportID, reportID)
		s.revision = revision
		s.hasRevision = true
	}
	return s.revision == revision || s.reportID != string(reportID)
}
