package pdu

import "github.com/tpktdump/tpktdump/dissect/internal/payload/ber"

// Identity is the response to identify.
type Identity struct {
	Vendor, Model, Revision []byte
}

// Identity reads the response to identify.
func (m *PDU) Identity() Identity {
	const vendorTag, modelTag, revisionTag = ber.Context + 0, ber.Context + 1, ber.Context + 2
	var p ber.Parser
	return Identity{
		Vendor:   p.Find(m.Service.Content, vendorTag),
		Model:    p.Find(m.Service.Content, modelTag),
		Revision: p.Find(m.Service.Content, revisionTag),
	}
}

// NameList is the response to getNameList.
type NameList struct {
	// Names holds an element for each name.
	Names []byte
	Count int
	// More is the content of moreFollows, which may be left out.
	More []byte
}

// NameList reads the response to getNameList, and reports whether it is sound.
func (m *PDU) NameList() (NameList, bool) {
	const namesTag, moreTag = ber.Context + 0, ber.Context + 1
	var p ber.Parser
	list := NameList{Names: p.Find(m.Service.Content, namesTag), More: p.Find(m.Service.Content, moreTag)}
	list.Count = p.Count(list.Names)
	return list, !p.Damaged
}

// MoreFollow reports whether the server has more names, which is the default.
func (l NameList) MoreFollow() bool { return l.More == nil || ber.IsTrue(l.More) }

// TypeDescription returns the type in the response to getVariableAccessAttributes.
func (m *PDU) TypeDescription(p *ber.Parser) ber.Element {
	const typeTag = ber.Context + 2
	return p.Explicit(m.Service.Content, typeTag)
}

// ListMembers returns the variables in the response to getNamedVariableListAttributes.
func (m *PDU) ListMembers(p *ber.Parser) Variables {
	const membersTag = ber.Context + 1
	return variablesIn(p.Find(m.Service.Content, membersTag))
}

// DeletedNothing reports whether the response to a service that deletes by name counts no deletion.
func (m *PDU) DeletedNothing() bool {
	const numberDeletedTag = ber.Context + 1
	var p ber.Parser
	deletesByName := m.Responds(DeleteNamedVariableList) || m.Responds(DeleteVariableAccess) || m.Responds(DeleteNamedType)
	return deletesByName && ber.Code(p.Find(m.Service.Content, numberDeletedTag)) == 0
}

// RepeatedVariables returns the variables that a read response may repeat from its request.
func (m *PDU) RepeatedVariables() Variables {
	const specificationTag = ber.Context + 0
	var p ber.Parser
	return ParseVariables(p.Find(m.Service.Content, specificationTag))
}
