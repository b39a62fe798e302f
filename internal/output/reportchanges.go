package output

import (
	"fmt"

	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// listedChanges is how many changes are printed.
const listedChanges = 5

func (t *reportText) changes() {
	all := t.report.Changes
	if len(all) == 0 {
		return
	}
	t.heading("CHANGES")
	shown := all
	if len(all) > listedChanges+1 { // one more takes no more room than counting it would
		shown = t.report.ChiefChanges(listedChanges)
	}
	for _, change := range shown {
		lead := t.clock(change.Time) + " "
		t.wrap("", lead, changeSentence(change, reportWidth-len(lead)))
	}
	if len(all) > len(shown) {
		sentence := cause.Counted(len(all)-len(shown), "more change", "more changes") + ". Without --report, list each with"
		t.hint(t.colors.faint, sentence, "-Y changes_device")
	}
}

// changeSentence names as many objects as fit on one line, and at least one.
func changeSentence(change *report.Change, width int) string {
	for objects := len(change.Objects); ; objects-- {
		sentence := fmt.Sprintf("On %s, %s %s; frame %d.", change.Server, change.Client, change.Phrase(objects), change.Frame)
		if objects <= 1 || cells.Width(cells.UTF8.Clean(sentence)) <= width {
			return sentence
		}
	}
}
