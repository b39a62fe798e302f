package pdu

import (
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
)

// NoService stands where neither a PDU nor its request names a service.
const NoService = -1

// The confirmed services whose requests or responses are read, by their tag numbers.
const (
	Status                         = 0
	GetNameList                    = 1
	Identify                       = 2
	rename                         = 3
	Read                           = 4
	Write                          = 5
	GetVariableAccessAttributes    = 6
	defineNamedVariable            = 7
	DeleteVariableAccess           = 10
	DefineNamedVariableList        = 11
	GetNamedVariableListAttributes = 12
	DeleteNamedVariableList        = 13
	defineNamedType                = 14
	getNamedTypeAttributes         = 15
	DeleteNamedType                = 16
	initiateDownloadSequence       = 26
	downloadSegment                = 27
	terminateDownloadSequence      = 28
	initiateUploadSequence         = 29
	requestDomainDownload          = 32
	requestDomainUpload            = 33
	loadDomainContent              = 34
	storeDomainContent             = 35
	deleteDomain                   = 36
	getDomainAttributes            = 37
	createProgramInvocation        = 38
	deleteProgramInvocation        = 39
	start                          = 40
	stop                           = 41
	resume                         = 42
	reset                          = 43
	kill                           = 44
	getProgramInvocationAttributes = 45
	ObtainFile                     = 46
	readJournal                    = 65
	writeJournal                   = 66
	initializeJournal              = 67
	reportJournalStatus            = 68
	createJournal                  = 69
	deleteJournal                  = 70
	GetCapabilityList              = 71
	FileOpen                       = 72
	FileRead                       = 73
	FileClose                      = 74
	fileRename                     = 75
	fileDelete                     = 76
	FileDirectory                  = 77
)

var serviceNames = []string{
	"status", "getNameList", "identify", "rename", "read", "write", "getVariableAccessAttributes", "defineNamedVariable",
	"defineScatteredAccess", "getScatteredAccessAttributes", "deleteVariableAccess", "defineNamedVariableList",
	"getNamedVariableListAttributes", "deleteNamedVariableList", "defineNamedType", "getNamedTypeAttributes", "deleteNamedType",
	"input", "output", "takeControl", "relinquishControl", "defineSemaphore", "deleteSemaphore", "reportSemaphoreStatus",
	"reportPoolSemaphoreStatus", "reportSemaphoreEntryStatus", "initiateDownloadSequence", "downloadSegment",
	"terminateDownloadSequence", "initiateUploadSequence", "uploadSegment", "terminateUploadSequence", "requestDomainDownload",
	"requestDomainUpload", "loadDomainContent", "storeDomainContent", "deleteDomain", "getDomainAttributes",
	"createProgramInvocation", "deleteProgramInvocation", "start", "stop", "resume", "reset", "kill",
	"getProgramInvocationAttributes", "obtainFile", "defineEventCondition", "deleteEventCondition", "getEventConditionAttributes",
	"reportEventConditionStatus", "alterEventConditionMonitoring", "triggerEvent", "defineEventAction", "deleteEventAction",
	"getEventActionAttributes", "reportEventActionStatus", "defineEventEnrollment", "deleteEventEnrollment", "alterEventEnrollment",
	"reportEventEnrollmentStatus", "getEventEnrollmentAttributes", "acknowledgeEventNotification", "getAlarmSummary",
	"getAlarmEnrollmentSummary", "readJournal", "writeJournal", "initializeJournal", "reportJournalStatus", "createJournal",
	"deleteJournal", "getCapabilityList", "fileOpen", "fileRead", "fileClose", "fileRename", "fileDelete", "fileDirectory",
}

// ServiceName returns "" for a confirmed service that has no name.
func ServiceName(service int) string { return ber.NameOf(serviceNames, service) }

// Change returns what a service does to a device, in the past tense, or "" if it changes nothing.
func Change(service int) string { return ber.NameOf(changes, service) }

// changes is indexed by service. A transfer counts once, where it starts.
var changes = listChanges()

func listChanges() []string {
	verbs := []struct{ prefix, past string }{
		{"write", "wrote"},
		{"output", "wrote to the operator station"},
		{"define", "defined"},
		{"delete", "deleted"},
		{"create", "created"},
		{"alter", "altered"},
		{"rename", "renamed"},
		{"trigger", "triggered an event"},
		{"initialize", "cleared the journal"},
	}
	list := make([]string, len(serviceNames))
	for service, name := range serviceNames {
		for _, verb := range verbs {
			if strings.HasPrefix(name, verb.prefix) {
				list[service] = verb.past
			}
		}
	}
	list[DefineNamedVariableList] = "defined the data set"
	list[DeleteNamedVariableList] = "deleted the data set"
	list[initiateDownloadSequence] = "downloaded the domain"
	list[loadDomainContent] = "loaded the domain"
	list[storeDomainContent] = "stored the domain"
	list[start] = "started the program"
	list[stop] = "stopped the program"
	list[resume] = "resumed the program"
	list[reset] = "reset the program"
	list[kill] = "killed the program"
	list[ObtainFile] = "sent the file"
	list[fileRename] = "renamed the file"
	list[fileDelete] = "deleted the file"
	return list
}

const informationReport = 0

var unconfirmedNames = []string{informationReport: "informationReport", "unsolicitedStatus", "eventNotification"}

// UnconfirmedName returns "" for an unconfirmed service that has no name.
func UnconfirmedName(service int) string { return ber.NameOf(unconfirmedNames, service) }
