package diagnose

import (
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// mmsLayer words MMS, with IEC 61850 and TASE.2.
type mmsLayer struct{ *mms.Facts }

func mmsWording(facts proto.Facts) layer {
	if own, ok := facts.(*mms.Facts); ok {
		return mmsLayer{own}
	}
	return nil
}

// setup is that of the association, which holds the initiate.
func (mmsLayer) setup(*Case) setupWords {
	return setupWords{request: "the MMS initiate request", kind: associationRequest}
}

func (l mmsLayer) diagnose(c *Case) {
	l.failedControl(c)
	l.blockInUse(c)
	l.refusedForSize(c)
	l.endedOnExcess(c)
	l.missingDataSet(c)
}

func (l mmsLayer) story(*Case) string {
	var parts []string
	add := func(count uint64, one, many string) {
		if count > 0 {
			parts = append(parts, counted(count, one, many))
		}
	}
	add(l.Work.Commands, "switching command", "switching commands")
	add(l.Work.Reports, "report", "reports")
	add(l.Work.Reads, "read", "reads")
	add(l.Work.Writes, "write", "writes")
	add(uint64(l.Work.Files), "file transfer", "file transfers")
	add(uint64(l.Work.Lookups), "look-up", "look-ups")
	if len(parts) == 0 {
		add(uint64(l.Work.Others), "request", "requests")
	} else {
		add(uint64(l.Work.Others), "other request", "other requests")
	}
	return listed(parts)
}

// missingDataSet: the client asks for a data set that does not exist, and does not go on to define it.
func (l mmsLayer) missingDataSet(c *Case) {
	missing := l.MissingList
	if missing == nil || len(c.Requests.Failures) > 0 {
		return
	}
	mayYetDefine := c.Provisional && c.Watched-missing.Answered.Time < second
	if mayYetDefine {
		return
	}
	c.add(record.Diagnosis{
		Cause:  cause.RequestFailed,
		Text:   fmt.Sprintf("The data set %s does not exist (%v).", missing.What, missing.Problem),
		Advice: "Compare the data set's name with the server's configuration.",
		Frames: frames(missing.Asked, missing.Answered),
	})
}

// advise says what to do about a request that fails for no reason that has a cause of its own.
func (l mmsLayer) advise(_ *Case, f *proto.Failure) failureWords {
	problem := pdu.ProblemNumbered(f.Code)
	_, name, _ := strings.Cut(f.Request, " ")
	item := iec61850.ParseItem([]byte(name))
	advice := ""
	switch {
	case problem.Form == pdu.Rejection:
		advice = adviceOnReject(problem)
	case f.Service == pdu.Write && item.IsReportBlock():
		advice = adviceOnBlockWrite(problem, string(item.Attribute))
	case f.Service == pdu.DefineNamedVariableList:
		advice = adviceOnDataSet(problem)
	default:
		advice = adviceOnTASE2(name)
	}
	if advice == "" {
		advice = adviceOnProblem(problem, f.Service, item)
	}
	return failureWords{advice: advice}
}

func adviceOnReject(problem pdu.Problem) string {
	switch problem.Name() {
	case pdu.UnrecognizedService:
		return "The server lacks that service: turn its use off in the client."
	case pdu.MaxRecursionExceeded:
		return "Read the parts of that structure singly, or raise the nesting level at both ends."
	case pdu.InvalidInvokeID:
		return "Check that the client gives each waiting request a number of its own."
	}
	return "One end cannot read the other's PDU: show these frames to the makers of both."
}

func adviceOnBlockWrite(problem pdu.Problem, attribute string) string {
	switch {
	case problem.IsMissingObject():
		return "Check the block's name: most servers add an instance number such as 01, and RP and BR are easily mixed up."
	case attribute == "EntryID":
		return "The server no longer has that entry: let the client start from the oldest one, and ask for a general interrogation."
	case attribute == "RptEna":
		return "Check that the report block has a data set, and that the client reserves it first (Resv or ResvTms)."
	case attribute == "GI":
		return "Enable the report block first, with general interrogation among its trigger options."
	case problem.Is(pdu.TemporarilyUnavailable):
		return "Turn the report block off (RptEna false) before its settings are changed."
	case attribute == "DatSet" && !problem.Is(pdu.ObjectAccessDenied):
		return "Check that the data set exists, and write its name as LD/LN$Name."
	case problem.Is(pdu.ObjectAccessDenied):
		return "The server may not let clients change that setting: see ReportSettings in its SCL file."
	}
	return ""
}

func adviceOnDataSet(problem pdu.Problem) string {
	switch {
	case problem.IsMissingObject():
		return "A member of the data set does not exist at the server: compare the lists of points at both ends."
	case problem.Is(pdu.ObjectExists):
		return "Delete the old data set first, or choose another name."
	case problem.ClassName() == pdu.ResourceClass:
		return "The server has no room for it: use fewer or smaller data sets, and delete old ones."
	}
	return "Check that the server lets this client create data sets, and has all the members."
}

func adviceOnTASE2(name string) string {
	switch string(iec61850.LastComponent([]byte(name))) {
	case iec61850.NextTransferSetName:
		return "Check that the server has a free transfer set for this client, and that the domain is the one in the bilateral table."
	case "IM_Transfer_Set":
		return "Turn information messages (TASE.2 block 4) off in the client, or on at the server."
	}
	return ""
}

func adviceOnProblem(problem pdu.Problem, service int, item iec61850.Item) string {
	switch problem.Name() {
	case pdu.ObjectNonExistent, pdu.ObjectUndefined:
		return "Check the name against the server's configuration, letter case included."
	case pdu.FileNonExistent, pdu.FilenameSyntaxError, pdu.FilenameAmbiguous:
		return "List the server's files, and use the name just as it is listed, with its folder."
	case pdu.TypeInconsistent, pdu.TypeUnsupported, pdu.ObjectAttributeInconsistent:
		return "Set the client to the data type that the server has for that variable."
	case pdu.ObjectValueInvalid:
		return "Check the value against the range that the server allows."
	case pdu.HardwareFault, pdu.ObjectInvalidated:
		return "Read the device's own diagnostics: it has no valid value for that variable."
	case pdu.TemporarilyUnavailable, pdu.FileBusy, pdu.ObjectStateConflict:
		if item.Has("SE") {
			return "Select a setting group for editing first (EditSG), and check that no other client is editing."
		}
		return "Check whether another client holds the object, and try again later."
	case pdu.ObjectAccessDenied, pdu.ObjectAccessUnsupported, pdu.FileAccessDenied:
		return adviceOnDenial(service, item)
	}
	if problem.ClassName() == pdu.ResourceClass {
		return "The server is out of memory or handles: ask for less at once, and close what is no longer needed."
	}
	return "Look the error up in the server's manual, and read its log for that moment."
}

func adviceOnDenial(service int, item iec61850.Item) string {
	switch {
	case service != pdu.Write:
		return "Check this client's rights at the server (in TASE.2, the bilateral table)."
	case item.Has("ST") || item.Has("MX"):
		return "Status and measured values cannot be written: use a control (CO) or a setting (SP)."
	case item.Has("SG") || item.Has("SE"):
		return "Select a setting group for editing first (EditSG), and write under SE."
	}
	return "Check that the server lets this client write that variable."
}
