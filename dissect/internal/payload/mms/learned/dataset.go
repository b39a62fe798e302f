package learned

// DataSet is a named list of variables.
type DataSet struct {
	memory *memory
	// members holds "" for one whose name is not known.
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

// DefineDataSet returns a data set of so many members, for the caller to name
// them, or nil if there is no room. One of that name and size keeps its names.
func (d *Device) DefineDataSet(name []byte, count int) *DataSet {
	set := d.DataSet(name)
	if set != nil && set.Len() == count {
		set.hasRevision = false
		return set
	}
	d.ForgetDataSet(name)
	if d == nil || len(name) > MaxName || !d.memory.take(dataSetCost(name, count)) {
		return nil
	}
	if d.dataSets == nil {
		d.dataSets = map[string]*DataSet{}
	}
	set = &DataSet{memory: d.memory, members: make([]string, count)}
	d.dataSets[string(name)] = set
	return set
}

func dataSetCost(name []byte, count int) int { return 2*entryCost + len(name) + count*stringCost }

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
	d.memory.free(dataSetCost(name, set.Len()))
	delete(d.dataSets, string(name))
}

// Len returns the number of members.
func (s *DataSet) Len() int { return len(s.members) }

// Member returns "" if the name at that position is not known.
func (s *DataSet) Member(position int) string { return s.members[position] }

// SetMember names the member at a position.
func (s *DataSet) SetMember(position int, name []byte) { s.memory.setText(&s.members[position], name) }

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
