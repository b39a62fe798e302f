package output

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// deviceLines is how many lines the devices get; what one says of itself takes a second.
const deviceLines = 10

// The widths of the devices' columns. The address and the payloads share nameWidth.
const (
	nameWidth     = 26
	flowsWidth    = 5
	requestsWidth = 8
	errorsWidth   = 6
	timeWidth     = 7
	// An address that is longer than a MAC address gets a line of its own.
	widestAddress = len("00:00:00:00:00:00")
)

type deviceRow struct {
	address, role, payloads string
	flows, requests, errors string
	median, p95, worst      string
}

func (r *deviceRow) format(addressWidth int) string {
	payloadsWidth := nameWidth - addressWidth
	return strings.Join([]string{
		cells.PadRight(r.address, addressWidth),
		cells.PadRight(r.role, len("client")),
		cells.PadRight(cells.ASCII.Fit(r.payloads, payloadsWidth), payloadsWidth),
		cells.PadLeft(r.flows, flowsWidth),
		cells.PadLeft(r.requests, requestsWidth),
		cells.PadLeft(r.errors, errorsWidth),
		cells.PadLeft(r.median, timeWidth),
		cells.PadLeft(r.p95, timeWidth),
		cells.PadLeft(r.worst, timeWidth),
	}, " ")
}

var deviceTitles = deviceRow{
	address: "DEVICE", role: "ROLE", payloads: "SPEAKS",
	flows: "FLOWS", requests: "REQUESTS", errors: "ERRORS",
	median: "MEDIAN", p95: "95%", worst: "WORST",
}

func (t *reportText) devices() {
	devices := t.report.Devices
	if len(devices) == 0 {
		return
	}
	shown := fittingDevices(devices)
	addressWidth := len("255.255.255.255")
	for _, d := range shown {
		if len(d.Address) <= widestAddress {
			addressWidth = max(addressWidth, len(d.Address))
		}
	}
	t.heading(deviceTitles.format(addressWidth))
	for _, d := range shown {
		t.device(d, addressWidth)
	}
	cut := devices[len(shown):]
	if len(cut) > 0 {
		sentence := cause.Counted(len(cut), "more device", "more devices") + ". --csv has all; for one, add"
		t.hint(t.colors.faint, sentence, fmt.Sprintf("-Y '%s'", cut[0].Filter()))
	}
}

func fittingDevices(devices []*report.Device) []*report.Device {
	lines := 0
	for i, d := range devices {
		isLast := i == len(devices)-1 // it takes no more room than counting it would
		if lines >= deviceLines && !isLast {
			return devices[:i]
		}
		lines++
		if d.Description() != "" {
			lines++
		}
		if len(d.Address) > widestAddress {
			lines++
		}
	}
	return devices
}

func (t *reportText) device(d *report.Device, addressWidth int) {
	var c color
	if d.Health != record.Healthy && d.Role&report.Server != 0 {
		c = t.colors.ofHealth(d.Health)
	}
	row := deviceRow{
		address:  d.Address,
		role:     d.Role.String(),
		payloads: strings.Join(d.Payloads, ","),
		flows:    shortCount(d.Flows, flowsWidth),
		requests: shortCount(d.Requests, requestsWidth),
		errors:   shortCount(d.Errors, errorsWidth),
		median:   "-",
		p95:      "-",
		worst:    "-",
	}
	times := d.Times()
	if times.Count > 0 {
		row.median = cause.Span(times.Percentile(50))
		row.p95 = cause.Span(times.Percentile(95))
		row.worst = cause.Span(times.Longest)
	}
	if len(d.Address) > addressWidth {
		t.wrap(c, "", d.Address)
		row.address = ""
	}
	t.line(c, row.format(addressWidth))
	description := d.Description()
	if description != "" {
		t.line(t.colors.faint, "  "+description)
	}
}

// shortCount rounds a count down to thousands or millions if it would not fit.
func shortCount(count uint64, width int) string {
	for _, unit := range []string{"", "k", "M"} {
		text := strconv.FormatUint(count, 10) + unit
		if len(text) <= width {
			return text
		}
		count /= 1000
	}
	return strconv.FormatUint(count, 10) + "G"
}
