package mms

import "github.com/tpktdump/tpktdump/dissect/internal/payload/ber"

// object is the name of a variable, a list, a domain, a program or a file.
type object struct {
	domain, item []byte // one may be empty
	// made is set if item was not read from the PDU.
	made bool
}

func (o *object) appendName(text []byte) []byte {
	text = append(text, o.domain...)
	if o.hasParts() {
		text = append(text, '/')
	}
	return append(text, o.item...)
}

func (o *object) hasParts() bool { return len(o.domain) > 0 && len(o.item) > 0 }

// place returns the octets that the name was read from.
func (o *object) place() []byte {
	switch {
	case o.made:
		return nil
	case len(o.item) > 0:
		return o.item
	}
	return o.domain
}

// finder passes each name in a request to found.
type finder struct {
	ber.Parser
	found func(object)
	// end is the capacity of a slice that starts where the octets end. A name
	// that reaches it in damaged octets may be cut short.
	end int
}

// eachObject calls found with each name in the content of a confirmed request,
// and reports whether all that it read was sound.
func eachObject(service int, content []byte, found func(object)) bool {
	f := finder{found: found, end: cap(content) - len(content)}
	f.gather(service, content)
	return !f.Damaged
}

// gather follows the request types of ISO 9506-2.
func (f *finder) gather(service int, content []byte) {
	switch service {
	case read:
		f.addVariables(f.Find(content, ber.Context+1))
	case write:
		f.addVariables(content)
	case getNameList:
		f.add(object{domain: f.Find(f.Find(content, ber.Context+1), ber.Context+1)})
	case defineNamedVariable, defineNamedVariableList, getNamedVariableListAttributes, defineNamedType,
		getNamedTypeAttributes, reportJournalStatus:
		f.addName(f.First(content))
	case getVariableAccessAttributes, readJournal, writeJournal, initializeJournal, createJournal, deleteJournal:
		f.addName(f.First(f.Find(content, ber.Context+0)))
	case rename:
		f.addName(f.First(f.Find(content, ber.Context+1)))
	case deleteVariableAccess, deleteNamedVariableList, deleteNamedType:
		for names := f.Find(content, ber.Context+1); len(names) > 0; {
			var name ber.Element
			name, names = f.Next(names)
			f.addName(name)
		}
		f.add(object{domain: f.Find(content, ber.Context+2)})
	case initiateDownloadSequence, terminateDownloadSequence, requestDomainDownload, requestDomainUpload,
		loadDomainContent, storeDomainContent:
		f.add(object{domain: f.Find(content, ber.Context+0)})
	case downloadSegment, initiateUploadSequence, deleteDomain, getDomainAttributes:
		f.add(object{domain: content})
	case createProgramInvocation, start, stop, resume, reset, kill:
		f.add(object{item: f.Find(content, ber.Context+0)})
	case deleteProgramInvocation, getProgramInvocationAttributes:
		f.add(object{item: content})
	default:
		f.gatherFiles(service, content)
	}
}

func (f *finder) gatherFiles(service int, content []byte) {
	switch service {
	case obtainFile:
		f.addFile(f.Find(content, ber.Context+1))
		f.addFile(f.Find(content, ber.Context+2))
	case fileRename:
		f.addFile(f.Find(content, ber.Context+0))
		f.addFile(f.Find(content, ber.Context+1))
	case fileOpen, fileDirectory:
		f.addFile(f.Find(content, ber.Context+0))
	case fileDelete:
		f.addFile(content)
	}
}

// addVariables adds the names in the VariableAccessSpecification that octets start with.
func (f *finder) addVariables(octets []byte) {
	const listOfVariables, listName, byName = ber.Context + 0, ber.Context + 1, ber.Context + 0
	switch spec := f.First(octets); spec.Tag {
	case listName:
		f.addName(f.First(spec.Content))
	case listOfVariables:
		for rest := spec.Content; len(rest) > 0; {
			var variable ber.Element
			variable, rest = f.Next(rest)
			if way := f.First(variable.Content); way.Tag == byName {
				f.addName(f.First(way.Content))
			} else if way.Tag != ber.None {
				f.add(object{item: unnamed, made: true}) // keeps names and results in step
			}
		}
	}
}

// unnamed stands for a variable that is given by its address or description.
var unnamed = []byte("(unnamed)")

func (f *finder) addName(name ber.Element) {
	const vmdSpecific, domainSpecific, aaSpecific = ber.Context + 0, ber.Context + 1, ber.Context + 2
	switch name.Tag {
	case vmdSpecific, aaSpecific:
		f.add(object{item: name.Content})
	case domainSpecific:
		domain, rest := f.Next(name.Content)
		f.add(object{domain: domain.Content, item: f.First(rest).Content})
	}
}

// addFile adds each part of a file name; nearly all names have one.
func (f *finder) addFile(parts []byte) {
	for len(parts) > 0 {
		var part ber.Element
		part, parts = f.Next(parts)
		f.add(object{item: part.Content})
	}
}

// add leaves out a name that may be cut short, lest it pass for another.
func (f *finder) add(o object) {
	last := o.item
	if len(last) == 0 {
		last = o.domain
	}
	cut := f.Damaged && (len(o.item) == 0 || cap(last)-len(last) == f.end)
	if len(last) > 0 && !cut {
		f.found(o)
	}
}
