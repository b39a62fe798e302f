package report

import (
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/fields"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

var (
	problemRoot     = fields.Under("problem")
	diagnosisFields = cause.DefineFields(problemRoot)
	serverField     = problemRoot.Address("server", "The server at which it shows; the first of them for a scan")
	serverPortField = problemRoot.Number("server_port", "Its TCP port")
	clientsField    = problemRoot.List("clients", "The clients that meet it; at most 16")
	clientField     = clientsField.Address("", "A client's address")
	flowsField      = problemRoot.Number("flows", "How many flows show it")
	firstFlowField  = problemRoot.Number("first_flow", "The number of the first of them")
	startField      = problemRoot.Time("start", "When the first of them began")
	sinceField      = problemRoot.Time("since", "When the fault first showed; in a capture of a day, up to some ten seconds early")
)

var (
	deviceRoot       = fields.Under("device")
	addressField     = deviceRoot.Address("address", "IP address, NSAP in hex or MAC address")
	roleField        = deviceRoot.Enum("role", "What it is in its flows", roleNames)
	payloadsField    = deviceRoot.List("payloads", "What its flows carry")
	payloadField     = payloadsField.Text("", "A payload, or a protocol in which none was found")
	deviceFlowsField = deviceRoot.Number("flows", "Its flows")
	requestsField    = deviceRoot.Number("requests", "Requests in them")
	errorsField      = deviceRoot.Number("errors", "Answers that report an error")
	changesField     = deviceRoot.Number("changes", "Requests that change a device")
	timesField       = deviceRoot.Object("response_times", "Times from request to answer: its own as a server, or else those that it met")
	medianField      = timesField.Duration("median", "Their median; within 7% if there are more than 16")
	p95Field         = timesField.Duration("p95", "Their 95th percentile; within 7% if there are more than 16")
	maxField         = timesField.Duration("max", "The longest")
	vendorField      = deviceRoot.Text("vendor", "Its maker, as it says")
	modelField       = deviceRoot.Text("model", "Its model or order number, as it says")
	revisionField    = deviceRoot.Text("revision", "Its firmware, as it says")
	nameField        = deviceRoot.Text("name", "Its name, as it says")
)

// ProblemFields returns the fields of a problem record that follow its envelope.
func ProblemFields() []*record.Field { return problemRoot.Children }

// DeviceFields returns the fields of a device record that follow its envelope.
func DeviceFields() []*record.Field { return deviceRoot.Children }

// EmitRecords passes a record for each problem, and then for each device, to emit.
func (r *Report) EmitRecords(emit func(*record.Record)) {
	b := fields.Builder{Detailed: true}
	b.Record.Kind = record.Problem
	for _, p := range r.Problems {
		b.Start(nil)
		p.describe(&b)
		emit(&b.Record)
	}
	b.Record.Kind = record.Device
	for _, d := range r.Devices {
		b.Start(nil)
		d.describe(&b)
		emit(&b.Record)
	}
}

func (p *Problem) describe(b *fields.Builder) {
	diagnosisFields.Describe(b, &p.Diagnosis)
	b.String(serverField, p.Server, nil)
	if p.Port != 0 {
		b.Number(serverPortField, int(p.Port), nil)
	}
	describeList(b, clientsField, clientField, p.Clients)
	b.Number64(flowsField, p.Flows, nil)
	if p.FirstFlow != 0 {
		b.Number64(firstFlowField, p.FirstFlow, nil)
	}
	b.Instant(startField, p.Start, nil)
	b.Instant(sinceField, p.Since, nil)
}

func (d *Device) describe(b *fields.Builder) {
	b.String(addressField, d.Address, nil)
	b.Number(roleField, int(d.Role), nil)
	describeList(b, payloadsField, payloadField, d.Payloads)
	b.Number64(deviceFlowsField, d.Flows, nil)
	b.Number64(requestsField, d.Requests, nil)
	b.Number64(errorsField, d.Errors, nil)
	b.Number64(changesField, d.Changes, nil)
	times := d.Times()
	if times.Count > 0 {
		b.Open(timesField, nil)
		b.Duration(medianField, times.Percentile(50))
		b.Duration(p95Field, times.Percentile(95))
		b.Duration(maxField, times.Longest)
		b.Close()
	}
	describeText(b, vendorField, d.Vendor)
	describeText(b, modelField, d.Model)
	describeText(b, revisionField, d.Revision)
	describeText(b, nameField, d.Name)
}

func describeList(b *fields.Builder, list, element fields.Field, texts []string) {
	b.Open(list, nil)
	for _, text := range texts {
		b.String(element, text, nil)
	}
	b.Close()
}

func describeText(b *fields.Builder, f fields.Field, text string) {
	if text != "" {
		b.String(f, text, nil)
	}
}
