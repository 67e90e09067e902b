/* Dates. The zone is UTC. */
#include "primitives.h"

typedef struct {
  int second, minute, hour, day, month, year, weekday, day_of_year, is_summer;
  long offset;
  const char* zone;
} date_t;

enum { DAY = 86400, FIRST_YEAR = 1900 };

static long floor_of(long value, long unit) { return value / unit - (value % unit < 0); }

/* From 1970 to the first of that month, which counts from 0 and may lie beyond the year. */
static long days_until(long year, long month) {
  year += floor_of(month - 2, 12); /* these begin in March */
  month -= 2 + 12 * floor_of(month - 2, 12);
  return 365 * year + floor_of(year, 4) - floor_of(year, 100) + floor_of(year, 400) + (153 * month + 2) / 5 -
         719468;
}

date_t* gmtime_r(const long* moment, date_t* date) {
  const long time = *moment, days = floor_of(time, DAY), seconds = time - days * DAY;
  long year = 1971 + floor_of(400 * days, 146097), month = 11;
  while (days_until(year, 0) > days) --year;
  while (days_until(year, month) > days) --month;
  date->second = (int)(seconds % 60), date->minute = (int)(seconds / 60 % 60),
  date->hour = (int)(seconds / 3600);
  date->day = (int)(days - days_until(year, month) + 1), date->month = (int)month,
  date->year = (int)(year - FIRST_YEAR);
  date->weekday = (int)(days + 4 - 7 * floor_of(days + 4, 7)),
  date->day_of_year = (int)(days - days_until(year, 0));
  date->is_summer = 0, date->offset = 0, date->zone = "UTC";
  return date;
}

date_t* gmtime(const long* moment) {
  static date_t shared __asm__("<date>");
  return gmtime_r(moment, &shared);
}

long timegm(date_t* date) {
  const long time = (days_until((long)date->year + FIRST_YEAR, date->month) + date->day - 1) * DAY +
                    3600L * date->hour + 60L * date->minute + date->second;
  return gmtime_r(&time, date), time;
}

date_t* localtime_r(const long* moment, date_t* date) { return gmtime_r(moment, date); }
date_t* localtime(const long* moment) { return gmtime(moment); }
long mktime(date_t* date) { return timegm(date); }
void tzset(void) {}

typedef struct {
  char* next;
  size_t room; /* 0 once something has not fitted */
} page_t;

static void write_text(page_t* page, const char* text, size_t most) {
  for (; most != 0 && *text && page->room != 0; --most, --page->room) *page->next++ = *text++;
}

static void write_number(page_t* page, int value, int unit, const char* padding) {
  for (; unit != 0; unit /= 10)
    write_text(page, value < unit && unit > 1 ? padding : &"0123456789"[value / unit % 10], 1);
}

static void write_date(page_t* page, const char* format, const date_t* date) {
  static const char* const days[] = {"Sunday",   "Monday", "Tuesday", "Wednesday",
                                     "Thursday", "Friday", "Saturday"};
  static const char* const months[] = {"January", "February", "March",     "April",   "May",      "June",
                                       "July",    "August",   "September", "October", "November", "December"};
  for (; *format; ++format) {
    if (*format != '%' || *++format == '%') {
      write_text(page, format, 1);
      continue;
    }
    switch (*format) {
    case 'a':
    case 'A': write_text(page, days[date->weekday], *format == 'a' ? 3 : 9); break;
    case 'b':
    case 'B': write_text(page, months[date->month], *format == 'b' ? 3 : 9); break;
    case 'c': write_date(page, "%a %b %e %T %Y", date); break;
    case 'd':
    case 'e': write_number(page, date->day, 10, *format == 'd' ? "0" : " "); break;
    case 'F': write_date(page, "%Y-%m-%d", date); break;
    case 'H': write_number(page, date->hour, 10, "0"); break;
    case 'j': write_number(page, date->day_of_year + 1, 100, "0"); break;
    case 'm': write_number(page, date->month + 1, 10, "0"); break;
    case 'M': write_number(page, date->minute, 10, "0"); break;
    case 'S': write_number(page, date->second, 10, "0"); break;
    case 'T':
    case 'X': write_date(page, "%H:%M:%S", date); break;
    case 'y': write_number(page, (date->year + FIRST_YEAR) % 100, 10, "0"); break;
    case 'Y': write_number(page, date->year + FIRST_YEAR, 1000, ""); break;
    case 'z': write_text(page, "+0000", 5); break;
    case 'Z': write_text(page, "UTC", 3); break;
    default: __tc_refuse("this conversion in strftime"); return;
    }
  }
}

size_t strftime(char* text, size_t room, const char* format, const date_t* date) {
  page_t page = {text, room};
  write_date(&page, format, date);
  return page.room == 0 ? 0 : (*page.next = 0, (size_t)(page.next - text));
}
