#include "input/inlet.h"

#include "base/text.h"
#include "log.h"

void inlet_report(struct inlet *inlet, const char *trouble)
{
    if (strcmp(inlet->trouble.message, trouble) == 0)
        return;
    text_copy(inlet->trouble.message, sizeof inlet->trouble.message, trouble);
    log_line("%s%s%s: %s", input_kind_name(inlet->input->kind), inlet->input->name[0] ? " " : "",
             inlet->input->name, trouble[0] ? trouble : "no longer in trouble");
}
