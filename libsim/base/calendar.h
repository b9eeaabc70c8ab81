/* calendar.h - Gregorian dates as day numbers, counted from 1970-01-01. */
#ifndef SIM_CALENDAR_H
#define SIM_CALENDAR_H

/* NaN if there is no such date. A fraction of `day` is a time of day. */
double sim_date(double year, double month, double day);

/* Each gives NaN for a day number that is not finite or lies millions of years away. */
double sim_date_year(double date);
double sim_date_month(double date);
double sim_date_day(double date);
double sim_date_doy(double date);     /* 1 January is 1 */
double sim_date_weekday(double date); /* Monday is 1, Sunday 7 */

#endif
