package learned

// DataSet is a named list of variables.
type DataSet struct {
	memory *memory
	count  int
	// members holds the first names, or all of them; "" for one that is not known.
	members []string
	// reportID and revision are those of the first report that sent it since it was learned.
	reportID    string
	revision    uint32
	hasRevision bool
}

// DataSet returns nil if the data set is not known.
func (d *Device) DataSet(name []byte) *DataSet {
	if d == nil {
		return nil
	}
	return d.dataSets[string(name)]
}

// DefineDataSet returns a data set of so many members, for the caller to name the
// first named of them, or nil if there is no room. One of that name and size keeps its names.
func (d *Device) DefineDataSet(name []byte, count, named int) *DataSet {
	set := d.DataSet(name)
	if set != nil && set.count == count && len(set.members) == named {
		set.hasRevision = false
		return set
	}
	d.ForgetDataSet(name)
	if d == nil || len(name) > MaxName || !d.memory.take(dataSetCost(name, named)) {
		return nil
	}
	if d.dataSets == nil {
		d.dataSets = map[string]*DataSet{}
	}
	set = &DataSet{memory: d.memory, count: count, members: make([]string, named)}
	d.dataSets[string(name)] = set
	return set
}

func dataSetCost(name []byte, named int) int { return 2*entryCost + len(name) + named*stringCost }

// ForgetDataSet drops a data set, if it is known.
func (d *Device) ForgetDataSet(name []byte) {
	set := d.DataSet(name)
	if set == nil {
		return
	}
	for position := range set.members {
		set.SetMember(position, nil)
	}
	d.memory.setText(&set.reportID, nil)
	d.memory.free(dataSetCost(name, len(set.members)))
	delete(d.dataSets, string(name))
}

// Len returns the number of members.
func (s *DataSet) Len() int { return s.count }

// Member returns "" if the name at that position is not known.
func (s *DataSet) Member(position int) string {
	if position >= len(s.members) {
		return ""
	}
	return s.members[position]
}

// SetMember names the member at a position, if that is among those that are kept.
func (s *DataSet) SetMember(position int, name []byte) {
	if position < len(s.members) {
		s.memory.setText(&s.members[position], name)
	}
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
