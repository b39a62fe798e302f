package pdu

import "github.com/tpktdump/tpktdump/dissect/internal/payload/ber"

// The tags of the first three members of a request.
const (
	firstMember  = ber.Context + 0
	secondMember = ber.Context + 1
	thirdMember  = ber.Context + 2
)

// objectFinder passes each name in a request to found.
type objectFinder struct {
	ber.Parser
	found func(Object)
}

// EachObject calls found with each name in the content of a confirmed request,
// and reports whether all that it read was sound.
func EachObject(service int, content []byte, found func(Object)) bool {
	f := objectFinder{found: found}
	f.search(service, content)
	return !f.Damaged
}

// FirstObject returns the first name in the content of a confirmed request. It may be empty.
func FirstObject(service int, content []byte) Object {
	if service == Read || service == Write {
		variables := RequestedVariables(service, content)
		if variables.More() {
			return variables.NextVariable()
		}
		return variables.List
	}
	var first Object
	EachObject(service, content, func(o Object) {
		if first.IsEmpty() {
			first = o
		}
	})
	return first
}

// search follows the request types of ISO 9506-2.
func (f *objectFinder) search(service int, content []byte) {
	switch service {
	case Read, Write:
		f.addVariables(RequestedVariables(service, content))
	case GetNameList:
		scope := f.Find(content, secondMember)
		f.addDomain(f.Find(scope, secondMember))
	case defineNamedVariable, DefineNamedVariableList, GetNamedVariableListAttributes, defineNamedType,
		getNamedTypeAttributes, reportJournalStatus:
		f.addName(content)
	case GetVariableAccessAttributes, readJournal, writeJournal, initializeJournal, createJournal, deleteJournal:
		f.addName(f.Find(content, firstMember))
	case rename:
		f.addName(f.Find(content, secondMember))
	case DeleteVariableAccess, DeleteNamedVariableList, DeleteNamedType:
		names := f.Find(content, secondMember)
		for len(names) > 0 {
			names = f.addName(names)
		}
		f.addDomain(f.Find(content, thirdMember))
	case initiateDownloadSequence, terminateDownloadSequence, requestDomainDownload, requestDomainUpload,
		loadDomainContent, storeDomainContent:
		f.addDomain(f.Find(content, firstMember))
	case downloadSegment, initiateUploadSequence, deleteDomain, getDomainAttributes:
		f.addDomain(content)
	case createProgramInvocation, start, stop, resume, reset, kill:
		f.addItem(f.Find(content, firstMember))
	case deleteProgramInvocation, getProgramInvocationAttributes:
		f.addItem(content)
	default:
		f.searchFiles(service, content)
	}
}

func (f *objectFinder) searchFiles(service int, content []byte) {
	switch service {
	case ObtainFile:
		f.addFile(f.Find(content, secondMember))
		f.addFile(f.Find(content, thirdMember))
	case fileRename:
		f.addFile(f.Find(content, firstMember))
		f.addFile(f.Find(content, secondMember))
	case FileOpen, FileDirectory:
		f.addFile(f.Find(content, firstMember))
	case fileDelete:
		f.addFile(content)
	}
}

func (f *objectFinder) addVariables(variables Variables) {
	f.add(variables.List)
	for variables.More() {
		f.add(variables.NextVariable())
	}
	f.Damaged = f.Damaged || variables.Damaged
}

// addName adds the ObjectName that octets start with, and returns what follows it.
func (f *objectFinder) addName(octets []byte) []byte {
	name, rest := parseName(&f.Parser, octets)
	f.add(name)
	return rest
}

// addFile adds each part of a file name; nearly all names have one.
func (f *objectFinder) addFile(parts []byte) {
	for _, part := range f.Each(parts) {
		f.addItem(part.Content)
	}
}

// addDomain and addItem leave out a name that may be cut short, lest it pass for another.
func (f *objectFinder) addDomain(name []byte) {
	if !f.Damaged {
		f.add(Object{Domain: name})
	}
}

func (f *objectFinder) addItem(name []byte) {
	if !f.Damaged {
		f.add(Object{Item: name})
	}
}

func (f *objectFinder) add(o Object) {
	if !o.IsEmpty() {
		f.found(o)
	}
}
