/* The setters that more than one table of rules uses, each with the type of its target. */
#pragma once

#include "jsl/grammar.h"

setter set_code;      /* const struct charset * */
setter set_tcode;     /* const struct tcode * */
setter set_assign;    /* struct vfu */
setter set_data;      /* struct field */
setter set_margin;    /* struct description */
setter set_fontindex; /* struct description */
setter set_overprint; /* int */
setter set_side;      /* int */
setter set_format;    /* struct pde */
setter set_begin;     /* struct pde */
setter set_fonts;     /* struct pde */
setter set_modify;    /* const struct cme * */
setter set_numbering; /* struct numbering */
setter set_shift;     /* int[2] */
setter set_dept;      /* struct description */
setter set_message;   /* nothing: it becomes a finding */
